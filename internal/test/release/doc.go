// Package release holds the tests of the repository as a whole: its layout, its exported API, what programs link, and the manual.
package release
