package catalog_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestForeignKeysOfPartitions(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	db.Exec(
		"CREATE TABLE customer (id int PRIMARY KEY)",
		"CREATE TABLE shop (id int PRIMARY KEY)",
		"CREATE SCHEMA archive",

		// The keys are on some partitions, at two levels, and one partition has its columns in another order.
		"CREATE TABLE payment (id int PRIMARY KEY, customer_id int, amount int) PARTITION BY RANGE (id)",
		"CREATE TABLE payment_old PARTITION OF payment FOR VALUES FROM (0) TO (10) PARTITION BY RANGE (id)",
		"CREATE TABLE archive.payment_oldest PARTITION OF payment_old (customer_id UNIQUE REFERENCES customer) DEFAULT",
		"CREATE TABLE payment_new (amount int, customer_id int REFERENCES customer, id int NOT NULL)",
		"ALTER TABLE payment ATTACH PARTITION payment_new FOR VALUES FROM (10) TO (20)",
		"CREATE TABLE payment_rest PARTITION OF payment DEFAULT",

		"CREATE TABLE refund (payment_id int REFERENCES payment_new)",
		"CREATE TABLE receipt (payment_id int REFERENCES payment)",
		"CREATE TABLE voucher (customer_id int REFERENCES archive.payment_oldest (customer_id))",

		"CREATE TABLE note (kind text, owner_id int) PARTITION BY LIST (kind)",
		"CREATE TABLE note_customer PARTITION OF note (owner_id REFERENCES customer) FOR VALUES IN ('customer')",
		"CREATE TABLE note_shop PARTITION OF note (owner_id REFERENCES shop) FOR VALUES IN ('shop')",

		"CREATE TABLE transfer (amount int, source_id int, target_id int REFERENCES shop) PARTITION BY RANGE (amount)",
		"CREATE TABLE transfer_all PARTITION OF transfer (source_id REFERENCES shop) DEFAULT",
	)
	c := read(t, db)
	for name, want := range map[string][]string{
		"payment":  {"receipts*", "customer", "refunds*"},
		"customer": {"payments*"},
		"refund":   {"payment"},
		"receipt":  {"payment"},
		"voucher":  nil, // the column is unique in one partition only
		"note":     nil, // the partitions disagree
		"transfer": {"target", "source"},
		"shop":     {"transfers*", "transfersBySource*"}, // the declared key keeps its name
	} {
		assert.Equal(t, want, relationsOf(table(t, c, name)), name)
	}
}
