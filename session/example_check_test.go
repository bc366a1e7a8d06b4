package session_test

import (
	"context"
	"fmt"

	"github.com/sesame-orm/sesame/session"
)

func ExampleSession_Check() {
	type Parcel struct {
		ID       int64 `bun:",pk"`
		TenantID int64
		Grams    int64
		Street   string
	}
	ctx := context.Background()
	tenant := session.Tenant("tennant_id", func(context.Context) (int64, error) { return 1, nil })
	s, err := session.Open(ctx, "sqlite::memory:", tenant)
	if err != nil {
		panic(err)
	}
	defer s.Close()
	_, err = s.DB().ExecContext(ctx, "CREATE TABLE parcels (id integer PRIMARY KEY, tenant_id integer, grams text, street_name text)")
	if err != nil {
		panic(err)
	}

	err = s.Check(ctx, (*Parcel)(nil))
	fmt.Println(err)
	// Output:
	// sesame: Parcel.Grams is a number, and its column "grams" is of type text, so comparisons and order go wrong; give the column a number's type, or make the field a string
	// sesame: Parcel.Street needs the column "street", which "parcels" does not have; add it, correct the name in the field's tag, or tag the field bun:"-"; did you mean "street_name"?
	// sesame: Tenant("tennant_id"): no table has the column "tennant_id", so the option guards nothing; correct the name, or add the column; did you mean "tenant_id"?
}
