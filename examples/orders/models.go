package main

import "time"

// Product is something that one shop sells.
type Product struct {
	ID         int64  `bun:",pk,autoincrement"`
	Shop       string `bun:",notnull,unique:shop_name"`
	Name       string `bun:",notnull,unique:shop_name"`
	PriceCents int64  `bun:",notnull"`
	Stock      int64  `bun:",notnull"`
}

// Order is a sale of one product to one customer. Cancelling it keeps the row.
type Order struct {
	ID          int64     `bun:",pk,autoincrement"`
	Shop        string    `bun:",notnull"`
	Customer    string    `bun:",notnull"`
	ProductID   int64     `bun:",notnull"`
	Quantity    int64     `bun:",notnull"`
	TotalCents  int64     `bun:",notnull"`
	CancelledAt time.Time `bun:",soft_delete,nullzero"`
	Product     *Product  `bun:"rel:belongs-to,join:product_id=id"`
}
