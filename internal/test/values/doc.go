// Package values searches for values that are stored, found or read wrongly: against bun, by column type, and across a
// change of a column's type.
package values
