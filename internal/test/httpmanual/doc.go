// Package httpmanual sends the requests that the manual's pages on HTTP show, and compares the responses and the SQL.
package httpmanual
