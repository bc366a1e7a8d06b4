package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

var (
	errOutOfStock  = errors.New("out of stock")
	errBadQuantity = errors.New("the quantity must be at least 1")
)

var (
	product = fluent.Fields[Product]()
	order   = fluent.Fields[Order]()
)

// service takes the orders of many shops. No condition here mentions the shop or the customer: the session adds them.
type service struct{ db *session.Session }

func openService(ctx context.Context, url string) (*service, error) {
	db, err := session.Open(ctx, url, session.Tenant("shop", currentShop), orderPolicy(), session.WithCache(cache.Memory(16<<20)))
	if err != nil {
		return nil, err
	}
	for _, model := range []any{(*Product)(nil), (*Order)(nil)} {
		if _, err := db.Bun(ctx).NewCreateTable().Model(model).IfNotExists().Exec(ctx); err != nil {
			return nil, errors.Join(err, db.Close())
		}
	}
	if err := db.Check(ctx, (*Product)(nil), (*Order)(nil)); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return &service{db}, nil
}

// Stock adds products, or resets those whose names the shop already has.
func (s *service) Stock(ctx context.Context, products ...*Product) error {
	return fluent.From[Product](s.db).OnConflict(&product.Shop, &product.Name).Upsert(ctx, products...)
}

// Catalogue is served from the cache until a commit changes a product.
func (s *service) Catalogue(ctx context.Context) ([]Product, error) {
	return fluent.From[Product](s.db).OrderBy(&product.Name).Cached(time.Minute).Get(ctx)
}

// Place sells from stock. The lock makes buyers of one product take turns, so the last item is sold once.
func (s *service) Place(ctx context.Context, productID, quantity int64) (placed Order, err error) {
	if quantity < 1 {
		return placed, errBadQuantity
	}
	err = s.db.InTx(ctx, func(ctx context.Context) error {
		p, err := fluent.From[Product](s.db).LockForUpdate(fluent.IgnoreOnSQLite).Find(ctx, productID)
		if err != nil {
			return err
		}
		if p.Stock < quantity {
			return fmt.Errorf("%w: %s has %d left", errOutOfStock, p.Name, p.Stock)
		}
		p.Stock -= quantity
		if err := fluent.Update(ctx, s.db, &p, &product.Stock); err != nil {
			return err
		}
		placed = Order{Customer: callerOf(ctx).customer, ProductID: p.ID, Quantity: quantity, TotalCents: quantity * p.PriceCents}
		return fluent.Insert(ctx, s.db, &placed)
	}, session.Retry(3))
	return placed, err
}

// Cancel marks an order as deleted and puts its items back.
func (s *service) Cancel(ctx context.Context, orderID int64) error {
	return s.db.InTx(ctx, func(ctx context.Context) error {
		o, err := fluent.From[Order](s.db).LockForUpdate(fluent.IgnoreOnSQLite).Find(ctx, orderID)
		if err != nil {
			return err
		}
		if err := fluent.Delete(ctx, s.db, &o); err != nil {
			return err
		}
		_, err = fluent.From[Product](s.db).
			Where(fluent.Col(&product.ID).Eq(o.ProductID)).
			Update(ctx, fluent.SetExpr(&product.Stock, fluent.Num(&product.Stock).Add(o.Quantity)))
		return err
	}, session.Retry(3))
}

// History returns the orders that the caller may see, cancelled ones too.
func (s *service) History(ctx context.Context) ([]Order, error) {
	return fluent.From[Order](s.db).WithDeleted().Include(&order.Product).OrderBy(&order.ID).Get(ctx)
}

// Revenue leaves cancelled orders out, as every query does unless it asks for them.
func (s *service) Revenue(ctx context.Context) (cents int64, err error) {
	return fluent.Sum(ctx, fluent.From[Order](s.db), fluent.Col(&order.TotalCents))
}
