package session_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

func ExampleConstraintError() {
	type User struct {
		ID    int64  `bun:",pk"`
		Email string `bun:",unique"`
	}
	ctx := context.Background()
	s, opening := session.Open(ctx, "sqlite::memory:")
	if opening != nil {
		panic(opening)
	}
	defer s.Close()
	if _, err := s.DB().NewCreateTable().Model((*User)(nil)).Exec(ctx); err != nil {
		panic(err)
	}
	if err := fluent.Insert(ctx, s, &User{ID: 1, Email: "ann@example.com"}); err != nil {
		panic(err)
	}

	err := fluent.Insert(ctx, s, &User{ID: 2, Email: "ann@example.com"})
	if refused, ok := errors.AsType[*session.ConstraintError](err); ok && errors.Is(err, session.ErrDuplicateKey) {
		fmt.Println(refused.Fields, "is taken")
	}
	// Output: [Email] is taken
}
