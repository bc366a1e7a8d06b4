package session_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

func ExamplePolicy() {
	type Post struct {
		ID       int64 `bun:",pk,autoincrement"`
		Author   string
		IsPublic bool
	}
	type userKey struct{}
	post := fluent.Fields[Post]()
	own := func(ctx context.Context) (session.Cond, error) {
		me, ok := ctx.Value(userKey{}).(string)
		if !ok {
			return session.Cond{}, errors.New("nobody is signed in")
		}
		return fluent.Col(&post.Author).Eq(me), nil
	}
	ownOrPublic := func(ctx context.Context) (session.Cond, error) {
		isOwn, err := own(ctx)
		return fluent.Or(isOwn, fluent.Col(&post.IsPublic).Eq(true)), err
	}

	ctx := context.Background()
	s, err := session.Open(ctx, "sqlite::memory:", session.Policy[Post](session.Rules{Read: ownOrPublic, Create: own, Delete: own}))
	if err != nil {
		panic(err)
	}
	defer s.Close()
	ann, bob := context.WithValue(ctx, userKey{}, "ann"), context.WithValue(ctx, userKey{}, "bob")
	draft, public := &Post{Author: "ann"}, &Post{Author: "ann", IsPublic: true}
	if err := errors.Join(s.DB().ResetModel(ctx, (*Post)(nil)), fluent.Insert(ann, s, draft, public)); err != nil {
		panic(err)
	}

	fmt.Println(fluent.From[Post](s).Get(bob))
	fmt.Println(fluent.Delete(bob, s, draft))
	fmt.Println(fluent.Delete(bob, s, public))
	fmt.Println(errors.Is(fluent.Insert(bob, s, &Post{Author: "ann"}), session.ErrDenied))
	// Output:
	// [{2 ann true}] <nil>
	// sesame: Post has no row with that key
	// sesame: the policy of Post does not allow deleting this row
	// true
}
