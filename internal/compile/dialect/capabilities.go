package dialect

import (
	"math"

	"github.com/sesame-orm/sesame/internal/compile/sqltext"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// Capabilities is what a database can do, and how it behaves.
type Capabilities struct {
	Queries
	Inserts
	Transactions
	Introspection
}

// Queries is what the compiler may put in a statement.
type Queries struct {
	// Lexing is how raw SQL quotes text and names, and writes comments.
	Lexing sqltext.Lexing
	// MostArgs is how many values one statement can bind.
	MostArgs int
	// MostKeyArgs is how many values of parents' keys an include sends in one statement. 0 is any number.
	MostKeyArgs int

	// NullsSortLast is true if NULL sorts as the greatest value.
	NullsSortLast bool
	// TimesHaveSpellings is true if one instant may be stored as different texts.
	TimesHaveSpellings bool
	// TimesMayBeNumbers is true if there is no type for times, so that programs also store them as Unix times.
	TimesMayBeNumbers bool
	Arrays            bool
	// DatesHaveZeroParts is true if a month or a day may be 0. A driver may read such a date as an earlier one.
	DatesHaveZeroParts bool
	// KeysMayBeNull is true if a primary key may be NULL, in any number of rows. Those have a model.Model.RowID.
	KeysMayBeNull bool
	// EnumsSortByPosition is true if an ENUM or a SET sorts in its declared order, and compares with text as text.
	EnumsSortByPosition bool
	// UsualSortLength is how many bytes of a sort key count unless a query asks for more, up to MostSortLength. 0 is all.
	UsualSortLength, MostSortLength int
	// CastLosesDigits is true if a decimal that is cast from text may be rounded.
	CastLosesDigits bool
	// SortsBySelectedOnly is true if, with DISTINCT, ORDER BY cannot compute with what is selected.
	SortsBySelectedOnly bool

	// FullTextIndex says, for an error, what a full-text search needs. It is "" where Sesame has no such search.
	FullTextIndex string

	RowLocks bool
	// LockSpreadsToJoins is true if a lock may also take the rows of joined tables. It never takes a subquery's.
	LockSpreadsToJoins bool
	// LocksScannedRows is true if a lock takes every row that the query looks at, and the gaps between them, whatever its LIMIT.
	LocksScannedRows bool

	// WritesReturnRows is true if an UPDATE and a DELETE take RETURNING.
	WritesReturnRows bool
	// TriggersUpdateAfterwards is true if a trigger can change a row only by a second update, which RETURNING does not show.
	TriggersUpdateAfterwards bool
	// MayCountOnlyChanged is true if the count of an update may leave out the rows that had its values already.
	MayCountOnlyChanged bool

	// DerivedSeesOuter is true if a derived table in a subquery may refer to the queries around that, and
	// RecursionSeesOuter if a recursive common table expression may.
	DerivedSeesOuter, RecursionSeesOuter bool
	// ParametersDefaultToText is true if a CASE whose results are all parameters is text, whatever it is stored in.
	ParametersDefaultToText bool

	// PageInsideIn is true if the subquery of IN may have a LIMIT.
	PageInsideIn bool
	// RepeatsExists is true if an EXISTS is run afresh for each outer row, while the subquery of IN is run once.
	// It needs TupleInQuery.
	RepeatsExists bool
	// PlansNestedExists is true if an EXISTS inside another can be searched once for all outer rows, while a join
	// inside an EXISTS is built in full.
	PlansNestedExists bool
	// TupleInQuery is true if several columns can stand before IN (SELECT …).
	TupleInQuery bool
	// WriteReadsOwnTable is true if a subquery of an UPDATE or DELETE may read the table that is written.
	// Otherwise only a derived table may, and only one that the database cannot merge back into the statement.
	WriteReadsOwnTable bool
	// UpdateReadsOwnTable is true if an UPDATE is an exception to that.
	UpdateReadsOwnTable bool
	// FoldingFailsWrites is true if such a derived table is refused once a constant condition has removed one of its subqueries.
	FoldingFailsWrites bool
	// LosesNestedSubqueries is true if a subquery's own subquery may be ignored, where both become a part of an outer join.
	LosesNestedSubqueries bool
}

// Inserts is how the row writer may insert rows, and learn what the database made of them.
type Inserts struct {
	// RowsPerInsert is the most rows that are worth putting in one statement.
	RowsPerInsert int
	// Returning is true if an insert can return what it stored, and ReturnsInOrder if it keeps the order of its rows.
	Returning, ReturnsInOrder bool
	// LastInsertID is true if the driver reports the key that was generated for a lone row.
	LastInsertID bool
	// DefaultKeyword is true if DEFAULT can stand among the values, so that the rows need not give the same columns.
	DefaultKeyword bool
	// ConditionalUpsert is true if an upsert can name the key that clashes, and take a condition on the row that it finds.
	ConditionalUpsert bool
}

// Transactions is what the engine must know to keep track of one.
type Transactions struct {
	// OneWriter is true if the whole database has one write lock, which is set up and inspected with SQLite's pragmas.
	OneWriter bool
	// ReadOnlyFlag is true if the drivers take sql.TxOptions.ReadOnly.
	ReadOnlyFlag bool
	// ErrorFailsTx is true if, after an error from the server, a transaction takes nothing but a rollback.
	ErrorFailsTx bool
	// ReadsSnapshot is true if a transaction usually reads what it first saw, even after waiting for a lock. Only a locking
	// read sees more, and that also locks the gaps between rows: two writers who then insert into one gap deadlock.
	ReadsSnapshot bool
	// RefusedInTx is a harmless statement that fails only inside a transaction. It is for a database where an error may
	// end the transaction, after which each statement commits by itself. Elsewhere it is "".
	RefusedInTx string

	// ResetIsolation is the statement that restores a connection's isolation level, where a transaction's own outlasts it.
	ResetIsolation string

	// Savepoint, RollBackTo and Release stand before a savepoint's name. Release is "" where there is no such statement.
	Savepoint, RollBackTo, Release string
}

// Introspection is the SQL of Sesame's own questions to the database. A question that it need not be asked is "".
type Introspection struct {
	// IdentityQuery returns the database's name, and what tells this view of it from any other.
	IdentityQuery string
	// IdentityIsFile is true if both of those are the path of a file, which is empty for a database in memory.
	IdentityIsFile bool
	// DatabasePart is the part of a table's full name, counted from its end, that can name another database. 0 is none.
	DatabasePart int
	// WritersQuery returns an id for each transaction or statement that may be writing, and its table, or '' if that is unknown.
	WritersQuery string
	// GaleraQuery returns the name and value of each setting that tells whether reads wait for the other nodes of a cluster.
	GaleraQuery string
	// ColumnsQuery takes a table's quoted name, and returns the names of its columns as one JSON array.
	// It is needed where selecting from a missing table would fail the transaction.
	ColumnsQuery string
	// NullByDefaultQuery is ColumnsQuery for the columns in which DEFAULT means NULL.
	// It is worth asking where a large statement takes as long to prepare as to run.
	NullByDefaultQuery string
	// ShowColumns stands before a table's quoted name, and lists its columns as MariaDB does. It serves the same end.
	ShowColumns string
	// RowIDsFollowQuery is a format of a quoted key and its table, and takes the names of the table and the key.
	// It returns whether the keys that an insert draws are sure to follow one another.
	RowIDsFollowQuery string
	// ListableQuery is ColumnsQuery for the columns whose values an insert can take from an array; see ir.Insert.ByColumn.
	ListableQuery string
	// KeyStepQuery takes a table's schema, or '', and its name, twice. It returns the step between the keys that one insert draws,
	// or 0 unless the insert can be undone and its rows read. It is needed where an insert cannot return its rows.
	KeyStepQuery string
	// DrewKey is a condition on a key: that it is the first which the last insert drew, and not one that a trigger set.
	// KeyStepQuery makes the connection forget any earlier one.
	DrewKey string
	// CollationQuery is a format of a quoted column and its table. It is needed where the printer asks [Facts] for one.
	CollationQuery string
	// TypeQuery is a format of a query of one column, and returns its type. It is needed where a driver does not tell that.
	TypeQuery string
	// ScaleQuery takes a table's quoted name and the name of a column of times. It returns the digits that this keeps of
	// a second in brackets, or ''. It is needed where TypeQuery leaves that out.
	ScaleQuery string
	// PlanPrefix stands before a query to return its plan in place of its rows. PlanHasParents is true if each row of that
	// is a step with an id, a parent and a detail.
	PlanPrefix     string
	PlanHasParents bool
	// RefreshQuery makes a connection read the schema again if that has changed. It is needed where asking for a plan does not.
	RefreshQuery string
	// RowIDQuery takes a table's name, and returns the type of its model.Model.RowID, or "" if its key tells its rows apart.
	RowIDQuery string
	// DriverZoneQuery returns a time. It is needed where times have no zone but the one that the driver is set to.
	DriverZoneQuery string
	// LastKeyQuery takes a table's quoted name and a column's name, and returns the key that the connection last drew for it.
	// It is needed where a trigger can send a new row to another table, and the insert then returns nothing.
	LastKeyQuery string
	// SkipKeyQuery takes those two and a key, and moves the column's sequence past the key. It returns one number.
	// It is needed where a key that an insert gives does not.
	SkipKeyQuery string
}

// ComparesByInstant reports whether values of a kind are compared by the instant that they spell, and not as stored.
func (d *Dialect) ComparesByInstant(kind value.Kind) bool {
	return kind == value.Time && d.TimesHaveSpellings
}

// HasCursorForm reports whether a sort key must be read as ir.CursorForm for a cursor to find its row again.
// The column is nil for a key that is computed.
func (d *Dialect) HasCursorForm(kind value.Kind, column *model.Column, facts Facts) (bool, error) {
	if !d.EnumsSortByPosition || kind != value.Text {
		return d.syntax.cursorForm(kind) != "", nil
	}
	if column == nil || !column.TypeIsGuess { // one that is known to be an ENUM is sorted as text
		return false, nil
	}
	sqlType, err := facts.TypeOf(column)
	return isEnumOrSet(sqlType), err
}

// HasSpellings reports whether a row may have an encoded value in another form than the one that would be written.
func (d *Dialect) HasSpellings(encoded any) bool { return d.syntax.hasSpellings(encoded) }

// StoredForm returns raw SQL for what a column of a type makes of the value ?, or "" if it keeps that as it is.
// The type has its scale in brackets.
func (d *Dialect) StoredForm(sqlType string) string { return d.syntax.storedForm(sqlType) }

// KeysPerStatement returns how many keys of width columns an include sends in one statement, or 0 for any number.
func (d *Dialect) KeysPerStatement(width int) int { return d.MostKeyArgs / paddedLength(width) }

// Storable encodes a value for writing, and refuses one that the database would change without a word.
func (d *Dialect) Storable(column *model.Column, v any) (any, error) {
	encoded, err := column.Encode(v)
	if err != nil {
		return nil, column.Refuses(err)
	}
	return d.StorableEncoded(column, encoded)
}

// StorableEncoded is Storable for a value that is encoded already.
func (d *Dialect) StorableEncoded(column *model.Column, encoded any) (any, error) {
	stored, err := d.storable(column, encoded)
	if err != nil {
		return nil, column.Refuses(err)
	}
	return stored, nil
}

func (d *Dialect) storable(column *model.Column, encoded any) (any, error) {
	if f, ok := encoded.(float64); ok && column.Kind.IsInteger() && f != math.Trunc(f) {
		return nil, cannotHold(column, f)
	}
	return d.syntax.storable(column, encoded)
}

func cannotHold(column *model.Column, f float64) error {
	return fault.New(fault.ErrInvalidValue, "%s cannot hold %v", column, f)
}

// Comparand encodes a value for comparing with a column.
func (d *Dialect) Comparand(column *model.Column, v any) (any, error) {
	encoded, err := column.Encode(v)
	if err != nil {
		return nil, err
	}
	return d.syntax.comparand(column, encoded), nil
}

// Quote returns a name that needs no escaping as SQL.
func (d *Dialect) Quote(simpleName string) string {
	return string(d.quote) + simpleName + string(d.quote)
}

// Argument returns an encoded value as it is bound.
func (d *Dialect) Argument(encoded any) any { return d.syntax.argument(encoded) }

// Rebindable returns a value that the driver returned in the form that finds its row again.
func (d *Dialect) Rebindable(stored any, kind value.Kind) any {
	return d.syntax.rebindable(stored, kind)
}
