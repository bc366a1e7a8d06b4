// Package explorer serves a web page for browsing and editing the endpoints of an [autoquery.API].
//
// # Adding the page
//
// [Mount] puts it at a path of the API. It is embedded in the program, loads nothing from elsewhere, and works under
// any prefix that the API is served at.
//
// # Deciding who sees what
//
// The page holds no data. It calls the API as any client does, with the browser's cookies or a bearer token that
// its user enters, so the endpoints' authorizers decide what it lists, shows and changes. Middleware that demands
// a bearer token has to let the page's path and [FilesPath] through, since a browser sends none for them.
package explorer
