// Package recipes runs each recipe of docs/recipes.md on each database, and checks the SQL that the page shows.
package recipes
