package view

import (
	"maps"
	"slices"

	"github.com/sesame-orm/sesame/internal/names"
)

// reservedNames are the arguments that are no filters. It maps each folded name to its usual spelling.
var reservedNames = map[string]string{
	"skip": "skip", "take": "take", "cursor": "cursor",
	"orderby": "orderBy", "orderbydesc": "orderByDesc",
	"fields": "fields", "include": "include",
	"format": "format", "jsconfig": "jsconfig",
}

const (
	// RandomOrder is the sort key that shuffles the rows.
	RandomOrder = "random"
	// ResetArgument lists the fields that a patch clears.
	ResetArgument = "reset"
)

// ReservedName returns the usual spelling of a reserved argument, or "" if name is not one.
func ReservedName(name string) string { return reservedNames[names.Fold(name)] }

// ReservedNames returns the usual spelling of every reserved argument, in order.
func ReservedNames() []string { return slices.Sorted(maps.Values(reservedNames)) }
