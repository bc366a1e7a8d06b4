package autoquery

import (
	"context"
	"strconv"

	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// readAggregates sets the total, if it is wanted and not yet known, and the aggregates.
func (r *reader) readAggregates(ctx context.Context, result *render.Page) error {
	needsCount := r.plan.Total && result.Total == nil
	var values []any
	for _, exprs := range r.plan.AggregateStatements(needsCount) {
		row, err := r.query.Aggregate(ctx, exprs...)
		if err != nil {
			return err
		}
		_, cells := record.Cells(&row)
		values = append(values, cells...)
	}
	if needsCount {
		total, _ := values[len(values)-1].(int64)
		result.Total = &total
	}
	if len(r.plan.Aggregates) == 0 {
		return nil
	}
	encoder := r.endpoint.encoder(r.memory, false)
	for _, a := range r.plan.Aggregates {
		if a.Expr == nil {
			result.Meta[a.Key] = strconv.FormatInt(*result.Total, 10)
			continue
		}
		result.Meta[a.Key] = encoder.Text(values[0])
		values = values[1:]
	}
	return encoder.Err
}

// readTops puts the most frequent values of columns in meta, with one statement for each column.
func (r *reader) readTops(ctx context.Context, meta map[string]string) error {
	for _, top := range r.plan.Tops {
		count := fluent.CountAll()
		groups, err := matching(r.query).GroupBy(top.Column).Select(top.Column, count).OrderByDesc(count).Take(top.Take).Get(ctx)
		if err != nil {
			return err
		}
		encoder := r.endpoint.encoder(r.memory, false)
		meta[top.Key] = encoder.Frequencies(groups)
		if encoder.Err != nil {
			return encoder.Err
		}
	}
	return nil
}

func (r *reader) runMetaHooks(meta map[string]string) error {
	for i, add := range r.endpoint.metaHooks {
		var calls []Call
		for _, call := range r.plan.Calls[i] {
			calls = append(calls, Call(call))
		}
		if err := add(r.request, calls, meta); err != nil {
			return err
		}
	}
	return nil
}
