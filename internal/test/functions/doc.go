// Package functions tests JSON values, searches and the periods of times on each database, against what Go computes.
package functions
