// Package statements pins the SQL of named chains on each dialect, so that a change to the compiler shows as a diff.
// Nothing is sent: the behaviour tests, on real databases, say whether the SQL is right.
package statements
