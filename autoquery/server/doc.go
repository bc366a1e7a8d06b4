// Package server serves an existing database as an AutoQuery API, as the command sesame serve does.
//
// # Running a server
//
// [Serve] opens the database, listens, and stops gracefully when its context ends. Import the driver's package,
// such as session/sqlite. The zero [Config] is read-only and listens on loopback.
//
// # Inside a program's own server
//
// [Handler] gives the same routes and access checks for a session that you have opened.
// For authorizers, hooks or endpoints of your own, use [autoquery.ExposeDatabase] instead.
package server
