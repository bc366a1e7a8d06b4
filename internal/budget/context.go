package budget

import "context"

type key struct{}

type carried struct {
	budget *Budget
	keeps  bool
}

// Keep returns a context whose queries leave their rows charged to b. It is for rows that go into the response.
func Keep(ctx context.Context, b *Budget) context.Context {
	return context.WithValue(ctx, key{}, carried{budget: b, keeps: true})
}

// Lend returns a context whose queries are charged to b only while they run. It is for the application's own queries:
// nothing tells when it drops their rows, and a loop of small ones must not add up to a refusal.
func Lend(ctx context.Context, b *Budget) context.Context {
	return context.WithValue(ctx, key{}, carried{budget: b})
}

// From returns the context's budget, or nil, and whether it came from Keep.
func From(ctx context.Context) (b *Budget, keeps bool) {
	c, _ := ctx.Value(key{}).(carried)
	return c.budget, c.keeps
}
