package release

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// sample is the source of a public package, and of the internal package that it imports as "in".
type sample struct{ public, internal string }

type onePackage struct{ pkg *types.Package }

func (o onePackage) Import(string) (*types.Package, error) { return o.pkg, nil }

// list describes the sample, with its internal package at internalPath.
func (s sample) list(t *testing.T, internalPath string, released []string) []string {
	t.Helper()
	check := func(path, source string, imported *types.Package) *types.Package {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, path, source, 0)
		require.NoError(t, err)
		config := types.Config{Importer: onePackage{imported}, IgnoreFuncBodies: true}
		pkg, err := config.Check(module+path, files, []*ast.File{file}, nil)
		require.NoError(t, err)
		return pkg
	}
	internal := check(internalPath, "package in; "+s.internal, nil)
	public := check("p", `package p; import "in"; `+s.public, internal)
	return listAPI([]*types.Package{public}, released)
}

type change struct{ before, after sample }

// broken also moves the internal package, which must never matter.
func (c change) broken(t *testing.T) []string {
	t.Helper()
	released := c.before.list(t, "internal/before", nil)
	return broken(released, c.after.list(t, "internal/after", released))
}

func publicChange(before, after string) change {
	return change{sample{public: before}, sample{public: after}}
}

func internalChange(public, before, after string) change {
	return change{sample{public, before}, sample{public, after}}
}

func TestChangesThatBreakPrograms(t *testing.T) {
	for name, c := range map[string]change{
		"a function goes":                publicChange("func F()", ""),
		"a parameter's type changes":     publicChange("func F(int)", "func F(int64)"),
		"a slice becomes variadic":       publicChange("func F([]int)", "func F(...int)"),
		"a constraint narrows":           publicChange("func F[T any](T) {}", "func F[T comparable](T) {}"),
		"a constant's value changes":     publicChange("const C = 1", "const C = 2"),
		"a variable's type changes":      publicChange("var V error", "var V string"),
		"a method goes":                  publicChange("type T int; func (T) M()", "type T int"),
		"a method moves to the pointer":  publicChange("type T int; func (T) M()", "type T int; func (*T) M()"),
		"a promoted method goes":         publicChange("type T struct{ e }; type e int; func (e) M()", "type T struct{ e }; type e int"),
		"a field goes":                   publicChange("type T struct{ A, B int }", "type T struct{ A int }"),
		"a struct cannot be compared":    publicChange("type T struct{ a int }", "type T struct{ a []int }"),
		"an interface gains a method":    publicChange("type I interface{ M() }", "type I interface{ M(); N() }"),
		"an interface is sealed":         publicChange("type I interface{ M() }", "type I interface{ M(); n() }"),
		"a type leaves a sealed set":     publicChange("type I interface{ m() }; type T int; func (T) m()", "type I interface{ m() }; type T int"),
		"two names become two types":     publicChange("type A int; type B = A", "type A int; type B int"),
		"an aliased type loses a method": internalChange("type T = in.T", "type T int; func (T) M()", "type T int"),
		"a hidden result loses a field":  internalChange("func F() []*in.T", "type T struct{ A int; Next *T }", "type T struct{ Next *T }"),
		"a hidden interface gains one":   internalChange("func F(in.I)", "type I interface{ M() }", "type I interface{ M(); N() }"),
	} {
		t.Run(name, func(t *testing.T) { assert.NotEmpty(t, c.broken(t)) })
	}
}

func TestChangesThatBreakNothing(t *testing.T) {
	for name, c := range map[string]change{
		"additions":                         publicChange("type T struct{ A int }", "type T struct{ A, B int }; func (T) M(); func F()"),
		"parameters are renamed":            publicChange("func F[T any](a T) (n int) {}", "func F[U any](b U) int {}"),
		"a method moves to the value":       publicChange("type T int; func (*T) M()", "type T int; func (T) M()"),
		"a method moves to an embedded":     publicChange("type T struct{}; func (T) M()", "type T struct{ e }; type e int; func (e) M()"),
		"a sealed interface gains one":      publicChange("type I interface{ m() }", "type I interface{ m(); N() }"),
		"a type gains an earlier alias":     {sample{"type T = in.T; func F(T)", "type T int"}, sample{"type A = in.T; type T = in.T; func F(A)", "type T int"}},
		"an aliased type is renamed":        {sample{"type T = in.A; func F(in.A)", "type A int"}, sample{"type T = in.B; func F(T)", "type B int"}},
		"a hidden result is renamed":        {sample{"func F() in.A", "type A struct{ X *A }"}, sample{"func F() in.B", "type B struct{ X *B }"}},
		"a type moves behind an alias":      {sample{public: "type T[V any] struct{ A V }"}, sample{"type T[V any] = in.U[V]", "type U[V any] struct{ A V }"}},
		"an option's hidden config shrinks": internalChange("type Option func(*in.C)", "type C struct{ A int }", "type C struct{}"),
	} {
		t.Run(name, func(t *testing.T) { assert.Empty(t, c.broken(t)) })
	}
}
