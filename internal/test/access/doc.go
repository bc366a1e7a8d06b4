// Package access tests who may read and write what: policies, and the guards of an API, on every path to a row.
package access
