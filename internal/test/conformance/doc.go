// Package conformance holds tests that run outside suites against Sesame's public API. They read SESAME_DATA.
package conformance
