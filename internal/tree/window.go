package tree

// WindowFunc is a function over the rows of a window.
type WindowFunc uint8

// The window functions. Cursors hold their names.
const (
	// Aggregated is the aggregate in the node's Left, which may also be First or Last.
	Aggregated WindowFunc = iota
	RowNumber
	Rank
	DenseRank
	NTile
	Lag
	Lead
)

var windowFuncNames = [...]string{"over", "row_number", "rank", "dense_rank", "ntile", "lag", "lead"}

func (f WindowFunc) String() string { return windowFuncNames[f] }

// WindowCall is the Value of a Window node.
type WindowCall struct {
	Func WindowFunc
	// N is the number of tiles, or how many rows away Lag and Lead look.
	N int
	// Partitions is how many of the node's Args partition the rows. The others are sort keys.
	Partitions int
	Frame      Frame
}

// Frame is the rows around the current one that an aggregate sees. The zero Frame is the database's default.
type Frame struct {
	IsSet bool
	// Before and After are numbers of rows, or Unbounded.
	Before, After int
}

// Unbounded takes a Frame to the end of the partition.
const Unbounded = -1
