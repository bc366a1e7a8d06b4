package model

// FullTextIndex is a database's own index of the words in some columns of a table.
type FullTextIndex struct {
	Columns []string

	// On PostgreSQL, Vector is the SQL of the indexed tsvector, cut before each column, where a table's alias must go.
	// Language is the SQL of its text search configuration, or "" for the server's default.
	Vector   []string
	Language string

	// On SQLite, Table is the FTS5 table, and RowID the column that holds its rowids. Both are quoted.
	Table, RowID string

	// On MySQL, words of other lengths than these are not in the index.
	ShortestWord, LongestWord int
}
