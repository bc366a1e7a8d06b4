// Package pages runs the examples of the manual's pages on the Go API, and checks the SQL that those pages show.
package pages
