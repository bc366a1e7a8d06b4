package apidesc

// Forms are the arguments of a query that are neither reserved, declared, nor a filter on a column.
// Each is here only if the caller can use it, and nothing of the endpoint's own has its name.
type Forms struct {
	Or, Not string // the prefixes, with their dots; "" for one that is not free

	Periods   []string // what groupBy can call; nil if there is no such argument
	Functions []string // what aggregate can call; likewise

	Count     Value      // of a number of related rows
	Filters   []Argument // on the numbers of related rows, and on the known members of JSON columns
	Documents []string   // the JSON columns whose keys can be filtered
	Included  []Included
}

// Included is the arguments for the rows of a to-many relation.
type Included struct {
	Relation string
	Prefix   string     // of each argument, such as "include.albums."
	SortKeys []string   // that orderBy takes
	Search   bool       // the argument search looks for words
	Filters  []Argument // the commonest, without the prefix
}

// CommonOperators returns the operators that a description lists once more, behind a prefix, for a type of value.
func CommonOperators(v Value) []string {
	switch {
	case v.Type == "time":
		return []string{"gte", "lt"}
	case v.Type == "text" && len(v.Enum) == 0:
		return []string{"eq", "contains"}
	case v.Type == "json", v.Type == "array", v.Type == "bytes":
		return nil
	}
	return []string{"eq"}
}

// Credential is one way for a caller to say who it is.
type Credential struct {
	Kind string // bearer, basic, header or cookie
	Name string // of the header or the cookie
}
