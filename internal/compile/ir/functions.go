package ir

import (
	"time"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// JSONType is what a value in a document must be. Any other is read as NULL.
type JSONType uint8

// The types. The first three are read as JSON.
const (
	JSONAny JSONType = iota // but null
	JSONObject
	JSONArray
	JSONString
	JSONTime // a string in RFC 3339
	JSONBool
	JSONInteger // a number with no fraction
	JSONFloat
)

// JSONRead is the Value of a tree.JSONValue, whose Left is the document.
type JSONRead struct {
	Path []any // a string is a key, and an int an index
	Type JSONType
	// Least and Most bound a JSONInteger, and Largest the size of a JSONFloat.
	Least, Most int64
	Largest     float64
	// StoredZone is as in Calendar, for a JSONTime.
	StoredZone *time.Location
}

// Calendar is the Value of a tree.StartOf or a tree.PartOf, whose Left is the time.
type Calendar struct {
	Unit tree.TimeUnit
	Zone *time.Location
	// StoredZone is the zone whose clock the database keeps, where its times have no zone. Otherwise it is UTC.
	StoredZone *time.Location
	// IsDate is true for a date, which is no instant. Both zones are then UTC.
	IsDate bool
}

// FullText is the Value of a tree.FullText or a tree.Relevance, whose Args are the index's columns, all of one Source.
type FullText struct {
	Index *model.FullTextIndex
	Text  string // as the user gave it; it has at least one word
}
