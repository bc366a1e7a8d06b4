// Command orders runs a day of business on a small multi-tenant order service.
// It shows a tenant filter, a policy, a transaction, a row lock, soft delete and the cache.
//
//	go run ./examples/orders [-db URL]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	_ "github.com/sesame-orm/sesame/session/mysql" // for -db
	_ "github.com/sesame-orm/sesame/session/postgres"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

func main() {
	url := flag.String("db", "sqlite::memory:", "the `URL` of a database in which to create the tables products and orders")
	flag.Parse()
	if err := run(context.Background(), os.Stdout, *url); err != nil {
		fmt.Fprintln(os.Stderr, "orders:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, out io.Writer, url string) error {
	s, err := openService(ctx, url)
	if err != nil {
		return err
	}
	defer s.db.Close()
	north, south := asKeeper(ctx, "north"), asKeeper(ctx, "south")
	ann, bob := asCustomer(ctx, "north", "ann"), asCustomer(ctx, "north", "bob")
	kettle := &Product{Name: "kettle", PriceCents: 2500, Stock: 3}
	if err := errors.Join(s.Stock(north, kettle), s.Stock(south, &Product{Name: "teapot", PriceCents: 1800, Stock: 5})); err != nil {
		return err
	}

	first, err := s.Place(ann, kettle.ID, 2)
	if err != nil {
		return err
	}
	_, err = s.Place(bob, kettle.ID, 2)
	fmt.Fprintln(out, "ann orders 2 kettles from north, then bob 2 more:", err)
	fmt.Fprintln(out, "bob cancels ann's order:", s.Cancel(bob, first.ID))
	fmt.Fprintln(out, "south cancels ann's order:", s.Cancel(south, first.ID))
	if err := s.Cancel(ann, first.ID); err != nil {
		return err
	}
	if _, err := s.Place(bob, kettle.ID, 1); err != nil {
		return err
	}

	if err := errors.Join(report(north, out, s), report(south, out, s)); err != nil {
		return err
	}
	if _, err := s.Catalogue(north); err != nil {
		return err
	}
	fmt.Fprintln(out, "cache hits after north reads its catalogue again:", s.db.CacheStats().Hits)
	return nil
}

func report(ctx context.Context, out io.Writer, s *service) error {
	products, productsErr := s.Catalogue(ctx)
	orders, ordersErr := s.History(ctx)
	revenue, revenueErr := s.Revenue(ctx)
	if err := errors.Join(productsErr, ordersErr, revenueErr); err != nil {
		return err
	}
	fmt.Fprintf(out, "%s has taken %d cents\n", callerOf(ctx).shop, revenue)
	for _, p := range products {
		fmt.Fprintf(out, "  stock: %d x %s\n", p.Stock, p.Name)
	}
	for _, o := range orders {
		fmt.Fprintf(out, "  order: %d x %s for %s, cancelled: %t\n", o.Quantity, o.Product.Name, o.Customer, !o.CancelledAt.IsZero())
	}
	return nil
}
