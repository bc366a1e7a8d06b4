// Package autoquery serves fluent queries over HTTP, in the protocol of ServiceStack's AutoQuery.
// The manual's pages autoquery.md and autoquery-urls.md describe it in full, and security.md shows how to secure it.
//
// # Serving a table
//
// [New] returns an [API], which is an http.Handler. [Expose] adds an endpoint for a model:
//
//	GET /tracks?nameContains=love&orderBy=-milliseconds&take=10&include=total
//
// [ExposeTable] and [ExposeDatabase] need no structs. Give an [Option] to New for every endpoint, or to Expose for one.
// A mistake in one is an error from the call that adds the endpoint.
//
// # Securing it
//
// Give New the option [Strict], and call [API.Check] after the last endpoint. Say who may read and write each row with
// session.Policy, which holds for every endpoint and relation of its table. An endpoint's hooks and authorizers cover less.
//
// # Choosing what clients see
//
// Every column that is not tagged json:"-" can be filtered, sorted and selected. [Hide], [Operators] and [SortKeys]
// limit that, and [HideUnless] hides a column from some callers. Relations are closed until [Open] lists them.
// [Search] and [FullTextSearch] say where the argument search looks. [Limit] bounds what one request can cost.
//
// # Declaring arguments
//
// [Declare] and [Arguments] add arguments with their own names, operators and templates, and [DeclaredOnly] switches
// off the rest. [AddConvention] and [RemoveConventions] change what prefixes and suffixes mean.
//
// # Shaping results
//
// [ExposeAs] returns another struct than the model, over the tables that [Join] and [LeftJoin] add, with fields that
// may be [Computed].
//
// # Adding code
//
// [Authorize] admits or refuses a request. [Hook] and [HookArgs] change its query, and [Meta] adds to its response.
// [Session], [SessionOf] and [PickSession] choose its database, and [Cache] keeps its results. With [Handler] or
// [NewHandler], the application's own function gets the query and writes the response. Any of these may return an
// [Error] to choose the status and message.
//
// # Writing
//
// [Writable] turns on create, update, patch, delete and save. [DeclareWrite] lists the fields that they take.
// [SetOnCreate] and [SetOnWrite] fill columns on the server. [WritableRelations] lets a body hold related rows.
package autoquery
