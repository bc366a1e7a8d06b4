package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The comment on chain, in package fluent, says why these rules keep a build short.
var (
	genericTypes = []string{"Query", "RawQuery", "Expr", "TextExpr", "NumExpr", "ArrayExpr"}
	coreTypes    = []string{"chain", "term"}
	// These need T for more than one statement.
	longer = []string{"Query.Scope", "Query.When", "Query.Page", "Query.GetWithTotal"}
	// Inlining the first saves an allocation, and no generic method calls the others.
	inlined = []string{"RawQuery.Stream", "chain.edit", "chain.and", "term.node"}
)

// methodsOf returns the methods that package fluent declares on the types, by names such as Query.Where.
func methodsOf(t *testing.T, types []string) map[string]*ast.FuncDecl {
	t.Helper()
	files, err := filepath.Glob("../../../fluent/*.go")
	require.NoError(t, err)
	methods := map[string]*ast.FuncDecl{}
	for _, name := range files {
		// The methods in methods.go have type parameters of their own, so they are compiled only where they are called.
		if strings.HasSuffix(name, "_test.go") || filepath.Base(name) == "methods.go" {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ParseComments)
		require.NoError(t, err)
		for _, declaration := range file.Decls {
			if f, ok := declaration.(*ast.FuncDecl); ok && slices.Contains(types, receiverOf(f)) {
				methods[receiverOf(f)+"."+f.Name.Name] = f
			}
		}
	}
	return methods
}

// receiverOf returns the name of a method's type, or "" for a function.
func receiverOf(f *ast.FuncDecl) string {
	if f.Recv == nil {
		return ""
	}
	for n := range ast.Preorder(f.Recv.List[0].Type) {
		if name, ok := n.(*ast.Ident); ok {
			return name.Name
		}
	}
	return ""
}

func isNotInlined(f *ast.FuncDecl) bool {
	return f.Doc != nil && slices.ContainsFunc(f.Doc.List, func(c *ast.Comment) bool { return c.Text == "//go:noinline" })
}

func TestGenericMethodsOnlyConvertAndCall(t *testing.T) {
	methods := methodsOf(t, genericTypes)
	require.Contains(t, methods, "Query.Where")
	for name, f := range methods {
		assert.True(t, isNotInlined(f) || slices.Contains(inlined, name), "%s lacks //go:noinline", name)
		if !slices.Contains(longer, name) {
			assert.Equal(t, 1, len(f.Body.List), "the statements in %s", name)
		}
		for n := range ast.Preorder(f.Body) {
			_, isClosure := n.(*ast.FuncLit)
			assert.False(t, isClosure && f.Name.Name != "Stream", "%s has a closure", name)
		}
	}
}

func TestGenericTypesHaveNoHelperMethods(t *testing.T) {
	var unexported []string
	for name, f := range methodsOf(t, genericTypes) {
		if !f.Name.IsExported() {
			unexported = append(unexported, name)
		}
	}
	assert.ElementsMatch(t, []string{"Query.selection", "Expr.expr"}, unexported, "only Subquery and Operand need one")
}

func TestTheCoreIsNotCopiedIntoGenericMethods(t *testing.T) {
	methods := methodsOf(t, coreTypes)
	require.Contains(t, methods, "chain.where")
	for name, f := range methods {
		assert.True(t, isNotInlined(f) || slices.Contains(inlined, name), "%s lacks //go:noinline", name)
	}
}
