package main

import (
	"context"
	"errors"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

var errNoShop = errors.New("the context names no shop")

// caller is a shop's keeper, or one of its customers. A server's sign-in would put one in each request's context.
type caller struct {
	shop     string
	customer string
	isKeeper bool
}

type callerKey struct{}

func asKeeper(ctx context.Context, shop string) context.Context {
	return context.WithValue(ctx, callerKey{}, caller{shop: shop, isKeeper: true})
}

func asCustomer(ctx context.Context, shop, customer string) context.Context {
	return context.WithValue(ctx, callerKey{}, caller{shop: shop, customer: customer})
}

func callerOf(ctx context.Context) caller {
	c, _ := ctx.Value(callerKey{}).(caller)
	return c
}

func currentShop(ctx context.Context) (string, error) {
	if shop := callerOf(ctx).shop; shop != "" {
		return shop, nil
	}
	return "", errNoShop
}

// orderPolicy lets customers place, see and cancel their own orders. A keeper sees and cancels any of the shop's.
// It has no rule for updates, so nobody changes an order.
func orderPolicy() session.Option {
	return session.Policy[Order](session.Rules{Read: ownOrKept, Create: own, Delete: ownOrKept})
}

func own(ctx context.Context) (session.Cond, error) {
	customer := callerOf(ctx).customer
	if customer == "" {
		return fluent.Or(), nil // no row
	}
	return fluent.Col(&order.Customer).Eq(customer), nil
}

func ownOrKept(ctx context.Context) (session.Cond, error) {
	if callerOf(ctx).isKeeper {
		return session.Cond{}, nil // every row that the tenant filter leaves
	}
	return own(ctx)
}
