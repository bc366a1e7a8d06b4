package fluent

import (
	"github.com/sesame-orm/sesame/internal/tree/standin"
)

// Fields returns a T that holds no data. The address of one of its fields names that column. It is shared, so never assign to it.
//
// Its pointer fields are allocated: for a nullable column, t.Composer and &t.Composer both name it, the first for plain
// values and the second for pointers and nil. To-one relations go at least 4 deep, unless that would take more than
// 20,000 structs. A deeper pointer is an error; write that path as a name.
//
//go:noinline
func Fields[T any]() *T { return standin.Of(typeOf[T](), "").(*T) }

// Alias is [Fields] for a second copy of T's table, for joining a model twice or to itself. Give it to Join, and its fields then mean
// that table, as does a name that starts with "name.". The result is never freed, so the name should be a constant.
//
//go:noinline
func Alias[T any](name string) *T { return standin.Of(typeOf[T](), name).(*T) }
