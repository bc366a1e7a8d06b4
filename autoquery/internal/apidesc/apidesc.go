// Package apidesc describes the endpoints of an AutoQuery API as plain data. It is all that the OpenAPI document is
// built from, and its JSON, at /api, is all that the explorer is. A description holds only what its caller may see.
// Its slices and maps are shared between requests, so readers do not change them.
package apidesc

// API is the description for one caller.
type API struct {
	// Base is the path that the API is mounted under, such as "/v1", or "". Every route is relative to it.
	Base      string     `json:"base"`
	Endpoints []Endpoint `json:"endpoints"`
	// Models are the rows that relations lead to, by the name in Relation.Model.
	Models map[string]*Model `json:"models,omitempty"`
	// Credentials are the ways that the application says a caller can sign in.
	Credentials []Credential `json:"-"`
}

// Endpoint is a query, with the writes that go with it.
type Endpoint struct {
	Name  string `json:"name"`  // it answers GET and POST at /api/{Name}
	Title string `json:"title"` // the result's type, or the table
	// Route is escaped for a URL and may hold {variables}. It is "" when there are only named routes.
	Route     string     `json:"route,omitempty"`
	Variables []Argument `json:"variables,omitempty"`
	// RouteOnly is true if the endpoint has no named routes, for its query or for its writes.
	RouteOnly bool `json:"routeOnly,omitempty"`
	// ItemRoute is Route with one {variable} for each key. A GET there is the query for that row, or a 404.
	ItemRoute string `json:"itemRoute,omitempty"`
	View      bool   `json:"view,omitempty"`

	Columns   []Column   `json:"columns"`
	Keys      []string   `json:"keys"` // empty if there is no primary key, or if it is hidden
	Relations []Relation `json:"relations"`
	// SearchColumns are where the argument search looks. One that a relation leads to has a dotted name.
	SearchColumns []string `json:"searchColumns,omitempty"`
	Forms         Forms    `json:"-"`
	HasAuthorizer bool     `json:"-"` // for its query

	Arguments    []Argument `json:"arguments,omitempty"`    // the declared ones
	DeclaredOnly bool       `json:"declaredOnly,omitempty"` // columns have no Operators then
	Or           bool       `json:"or,omitempty"`           // conditions are ORed, and none gives no rows
	RawSQL       bool       `json:"rawSql,omitempty"`       // _select, _from and _where work
	Aggregates   []string   `json:"aggregates"`

	Search bool    `json:"search,omitempty"` // the argument search looks for words
	Groups bool    `json:"groups,omitempty"` // groupBy and aggregate work
	Counts []Count `json:"counts,omitempty"`

	Writes []Write `json:"writes,omitempty"`
	Limits Limits  `json:"limits"`
}

// Model is the shape of a related row.
type Model struct {
	Columns   []Column   `json:"columns"`
	Relations []Relation `json:"relations,omitempty"`
}

// Value describes the values of a column, an argument or a field of a body.
type Value struct {
	// Type is how a value is written in an argument: boolean, integer, float, decimal, text, uuid, time,
	// bytes (base64), json or array. An enum, and a type that Sesame does not know, is text.
	Type string `json:"type"`
	// JSON is the JSON type in a response: boolean, integer, number, string, array or object. It is "" where any may
	// appear, as from a custom marshaler. SQLite can also hold values that do not match their column.
	JSON     string   `json:"json,omitempty"`
	Nullable bool     `json:"nullable,omitempty"`
	Unsigned bool     `json:"unsigned,omitempty"` // an integer that may pass 2^63
	Enum     []string `json:"enum,omitempty"`
}

// Column is one value of a result row. The fields argument and jsconfig=edv can leave any of them out.
type Column struct {
	Name string `json:"name"`
	// Path is set for a column of an embedded struct, which is nested in JSON. Name is then the path with dots.
	Path []string `json:"path,omitempty"`
	Value
	SQLType  string `json:"sqlType,omitempty"`
	Sortable bool   `json:"sortable,omitempty"`
	// Operators maps each operator that the column allows (eq, ne, gt, gte, lt, lte, like, startsWith, contains,
	// endsWith, in, notIn, between, hasAll, hasAny, isNull, isNotNull) to the argument that applies it.
	Operators map[string]string `json:"operators,omitempty"`
	Writable  bool              `json:"writable,omitempty"` // by at least one of the caller's writes
	Required  bool              `json:"required,omitempty"` // on create
	// Stamp is true for the time when the row was created or last updated, which only the server sets.
	Stamp bool `json:"stamp,omitempty"`
}

// Relation is an open relation. Its name works in include, in fields, and before a dot in arguments.
type Relation struct {
	Name    string `json:"name"`
	Kind    string `json:"kind"` // belongsTo, hasOne, hasMany or manyToMany
	Many    bool   `json:"many,omitempty"`
	Default bool   `json:"default,omitempty"` // it loads without being asked for
	Model   string `json:"model"`
	// Endpoint names a query for the related rows, if the caller has one.
	Endpoint string `json:"endpoint,omitempty"`
	// Keys find this row's related rows at Endpoint. They are left out if a column or a way back is closed.
	Keys []JoinKey `json:"keys,omitempty"`
}

// Count is the number of a row's related rows.
type Count struct {
	Relation string `json:"relation"`
	Field    string `json:"field"` // its name in fields and in orderBy, such as albums.count
	Name     string `json:"name"`  // its key in a result, such as albumsCount
	Sortable bool   `json:"sortable,omitempty"`
}

// JoinKey says that the value of this row's column From, sent as the argument To, selects the related rows.
// Through a junction table, To is a dotted name such as playlists.playlistId.
type JoinKey struct {
	From string `json:"from"`
	To   string `json:"to"`
}

// Argument is a declared argument or a route variable.
type Argument struct {
	Name string `json:"name"`
	Value
	List     bool   `json:"list,omitempty"` // the value is a comma list
	Column   string `json:"column,omitempty"`
	Operator string `json:"operator,omitempty"`
	Or       bool   `json:"or,omitempty"`
	// TakesPrefix is true for a declared argument that may follow or. and not.
	TakesPrefix bool `json:"-"`
}

// Write is one write operation. Its response is {"id","result","count"}, and an array of those for an array body.
// The id is the key's value, or an object for a composite key.
type Write struct {
	Action string `json:"action"` // create, update, patch, delete or save
	Name   string `json:"name"`   // it answers at /api/{Name} and /api/{Name}[], to POST and to Method
	Method string `json:"method"`
	// Routes are where it answers to Method. At Endpoint.Route the keys are in the body, or a delete has filters.
	Routes []string `json:"routes"`
	Fields []Field  `json:"fields"` // of the body
	// Relations may be in the body too, each as the list of the rows to link.
	Relations []WritableRelation `json:"relations,omitempty"`
}

// WritableRelation is a relation that a write may give.
type WritableRelation struct {
	Name   string  `json:"name"`
	Fields []Field `json:"fields"` // of an item: its key, and those that the caller may create or patch a row with
}

// Field is one field of a write's body.
type Field struct {
	Name string   `json:"name"`
	Path []string `json:"path,omitempty"` // as in Column
	Value
	Required bool `json:"required,omitempty"`
	// Key marks a field that names the row. It is not needed in the body when the route holds it.
	Key     bool `json:"key,omitempty"`
	Version bool `json:"version,omitempty"` // the version that was read; a stale one is a 409
}

// Limits are an endpoint's limits.
type Limits struct {
	Take           int     `json:"take"`
	Export         int     `json:"export"`
	QueryBytes     int     `json:"queryBytes"`
	Arguments      int     `json:"arguments"`
	ListItems      int     `json:"listItems"`
	BatchItems     int     `json:"batchItems"`
	Depth          int     `json:"depth"`
	Includes       int     `json:"includes"`
	Rows           int     `json:"rows"`
	BodyBytes      int     `json:"bodyBytes"`
	BodyNesting    int     `json:"bodyNesting"`
	MemoryBytes    int     `json:"memoryBytes"`
	TimeoutSeconds float64 `json:"timeoutSeconds"`
}
