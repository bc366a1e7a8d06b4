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

// These arguments have their meaning only where no column or declared argument has the name.
const (
	SearchArgument    = "search"
	GroupByArgument   = "groupBy"
	AggregateArgument = "aggregate"
)

// GroupingName returns GroupByArgument or AggregateArgument for any spelling of those, and otherwise "".
func GroupingName(name string) string {
	if len(name) < len(GroupByArgument) {
		return ""
	}
	switch names.Fold(name) {
	case "groupby":
		return GroupByArgument
	case AggregateArgument:
		return AggregateArgument
	}
	return ""
}

// ReservedName returns the usual spelling of a reserved argument, or "" if name is not one.
func ReservedName(name string) string { return reservedNames[names.Fold(name)] }

// ReservedNames returns the usual spelling of every reserved argument, in order.
func ReservedNames() []string { return slices.Sorted(maps.Values(reservedNames)) }
