package autoquery

import (
	"context"
	"time"

	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
)

// serveRead takes a read through the stages: view, parse, plan, chain, and then run and render.
func (x *exchange) serveRead() error {
	e := x.endpoint
	root, err := x.admit()
	if err != nil {
		return err
	}
	request, err := x.parseRead()
	if err != nil {
		return err
	}
	read, err := plan.NewRead(root, &e.plan, request)
	if err != nil {
		return err
	}
	r, err := e.newReader(&x.Request, x.match.Base, read, x.memory)
	if err != nil {
		return err
	}
	if err := r.checkStrays(); err != nil {
		return err
	}
	if e.handler != nil {
		return e.handler.serve(x, r) // it may change the chain, and calls the last two stages itself
	}
	return x.respond(r)
}

// respond runs a read and renders its result. For an export, the two go on together.
func (x *exchange) respond(r *reader) error {
	r, err := r.complete()
	if err != nil {
		return err
	}
	if r.plan.Streams() {
		return x.stream(r)
	}
	result, err := r.run()
	if err != nil {
		return err
	}
	return x.sendPage(r, result)
}

// sendPage sends rows that are in memory.
func (x *exchange) sendPage(r *reader, p *render.Page) error {
	if r.plan.Format == render.JSON {
		encoder := x.endpoint.encoder(x.memory, r.plan.DropZeros)
		return render.SendPage(x.w, x.HTTP, &encoder, r.shape(), p)
	}
	export := x.newExport(r, func() {})
	defer export.Close()
	render.SetNext(x.w, p.Next)
	for i := range p.Rows.Len {
		if err := export.Row(p.Rows.At(i)); err != nil {
			return err
		}
	}
	return export.Finish(x.HTTP)
}

// stream sends rows as they are read. The time limit starts again with each part, so only an export that stalls is cut.
func (x *exchange) stream(r *reader) error {
	timeout := x.endpoint.limits().Timeout
	ctx, cancel := context.WithCancelCause(x.Context())
	defer cancel(nil)
	timer := time.AfterFunc(timeout, func() { cancel(context.DeadlineExceeded) })
	defer timer.Stop()

	export := x.newExport(r, func() { timer.Reset(timeout) })
	defer export.Close()
	next, err := r.stream(ctx, export.Row)
	if err != nil {
		return err
	}
	render.SetNext(x.w, next) // the client gets it only if no part has been sent yet
	return export.Finish(x.HTTP)
}

func (x *exchange) newExport(r *reader, afterPart func()) *render.Export {
	e := x.endpoint
	return render.NewExport(x.w, e.encoder(x.memory, r.plan.DropZeros), r.shape(), render.ExportOptions{
		Format: r.plan.Format, PascalHeader: e.view.Compatible, PartTimeout: e.limits().Timeout,
		AfterPart: func() {
			x.statusSent = true
			afterPart()
		},
	})
}
