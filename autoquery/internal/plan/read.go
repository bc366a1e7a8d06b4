package plan

import (
	"cmp"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
)

// Read is what a read request means.
type Read struct {
	Root view.Scope
	Args any // points to the filled request struct; nil if the endpoint has none

	// Which rows.
	Where      []fluent.Cond
	InRoute    []fluent.Cond // those of Where that the route's variables and key give
	Strays     []Stray       // of Where
	ByKey      bool          // the route names one row
	Order      []SortKey
	Ranking    []any // the order of a full-text search, where there is no other
	Random     bool  // one of the sort keys is the random order
	NoTieBreak bool
	Skip, Take int
	Cursor     string
	Raw        RawSQL

	// What of each row.
	Selection *Selection
	Distinct  bool
	Counts    []view.FieldPath // of related rows
	Groups    *Groups          // if set, the result has these in place of rows

	// What beside the rows.
	Total      bool
	Aggregates []Aggregate
	Tops       []Top
	Calls      [][]Call // for each Meta hook

	// How it is written.
	Format    render.Format
	DropZeros bool

	arguments []parse.Pair // as they were sent, for the link to the next page
	listed    []string     // as for argumentSet
}

// readPlanner is the work of making a Read.
type readPlanner struct {
	argumentSet
	read *Read

	// What the reserved arguments say, until all of them are known.
	fields, includes []string
	format           render.Format
	hasTake          bool

	longSortKeys, longGroupColumns int
	joined                         []view.FieldPath // that the groups read
}

// NewRead plans a read. The names in it are looked up in root.
func NewRead(root view.Scope, options *Options, request Request) (*Read, error) {
	arguments, err := request.readArguments(&options.Limits)
	if err != nil {
		return nil, err
	}
	r := &Read{Root: root, ByKey: request.Key != nil, NoTieBreak: options.NoTieBreak, Total: options.TotalByDefault, arguments: arguments}
	p := readPlanner{argumentSet: newArgumentSet(root, options), read: r}

	p.addVariables(request.Variables)
	p.addArguments(p.planGroups(arguments))
	where := p.where()
	p.planReserved()
	p.planFields()
	p.planIncludes()
	p.planChildren()
	p.checkDistinct()
	p.checkGroups()
	r.Strays = where.strays
	if len(p.problems) > 0 {
		return nil, append(r.StrayProblems(), p.problems...) // those are most likely mistakes too
	}
	if err := p.checkJoins(); err != nil {
		return nil, err
	}

	if err := where.addKey(root.View.Keys, request.Key); err != nil {
		return nil, err
	}
	if r.Raw.Where != "" {
		where.add(fluent.SQL(r.Raw.Where), root.Spec.Or)
	}
	r.InRoute = slices.Clip(where.route)
	r.Where = where.combined(root.Spec.Or)
	if r.Groups != nil {
		r.Groups.having = where.having
	}
	p.planRanking()
	r.listed = p.listed
	r.Args = p.requestStruct()
	r.Format = cmp.Or(request.Format, p.format, render.Negotiate(request.Accept))
	p.limitTake()
	return r, nil
}

// limitTake makes the format's limit both the default and the most that a request gets.
func (p *readPlanner) limitTake() {
	most := p.options.Limits.Export
	if p.read.Format == render.JSON {
		most = p.options.Limits.Take
	}
	if !p.hasTake || p.read.Take > most {
		p.read.Take = most
	}
}

// Streams reports whether the rows can be sent as they are read, without a page of them being held first.
func (r *Read) Streams() bool { return r.Format != render.JSON && r.Cursor == "" && !r.ByKey }

// Cacheable reports whether the result may be kept for later requests.
func (r *Read) Cacheable() bool { return r.Format == render.JSON && !r.Random && !r.HasRawSQL() }

// HasRawSQL reports whether the client has written part of the statement.
func (r *Read) HasRawSQL() bool { return r.Raw != RawSQL{} }

// HasMeta reports whether anything may put an entry in the response's meta.
func (r *Read) HasMeta() bool { return len(r.Aggregates) > 0 || len(r.Tops) > 0 || len(r.Calls) > 0 }
