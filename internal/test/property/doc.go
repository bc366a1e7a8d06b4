// Package property holds the seeded property tests, and the fuzz target that goes through a whole API.
// The manual's page testing.md says how to run their long forms.
package property
