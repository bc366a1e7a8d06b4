package scan

import (
	"context"
	"encoding/binary"

	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/value/wire"
)

// A recording is a result as the driver returned it: a version byte, the numbers of rows and of columns (4 bytes each),
// each column's name and type, then the values. Replaying it through a plan gives each caller rows of their own.
const (
	recordingVersion = 1
	headerSize       = 9
	// recordedBytes is about what a value takes in a recording, apart from its text.
	recordedBytes = 9
)

// Recorder writes a recording.
type Recorder struct {
	// Most and Memory are as in Result.
	Most   int
	Memory *budget.Budget
	Data   []byte
}

// Scan adds one value.
func (r *Recorder) Scan(src any) (err error) {
	// The recording is copied as it grows, so each value needs its room twice.
	if err := r.Memory.Charge(2 * (recordedBytes + len(textIn(src)))); err != nil {
		return err
	}
	r.Data, err = wire.Append(r.Data, src)
	return err
}

// Consume records all the rows.
func (r *Recorder) Consume(_ context.Context, rows Rows) (int, error) {
	columns, err := rows.Columns()
	if err != nil {
		return 0, err
	}
	r.Data = make([]byte, headerSize, 512)
	dest := make([]any, len(columns))
	for i, column := range columns {
		r.Data = wire.AppendText(wire.AppendText(r.Data, column.Name), column.SQLType)
		dest[i] = r
	}
	count := 0
	for rows.Next() {
		count++
		if r.Most > 0 && count > r.Most {
			return count, ErrFull
		}
		if err := rows.Scan(dest...); err != nil {
			return count, err
		}
	}
	r.Data[0] = recordingVersion
	binary.LittleEndian.PutUint32(r.Data[1:], uint32(count))
	binary.LittleEndian.PutUint32(r.Data[5:], uint32(len(columns))) //nolint:gosec // databases allow far fewer
	return count, nil
}

func (r *Result) decode(ctx context.Context, recording []byte) error {
	if len(recording) < headerSize || recording[0] != recordingVersion {
		return wire.ErrDamaged
	}
	count, width := int(binary.LittleEndian.Uint32(recording[1:])), int(binary.LittleEndian.Uint32(recording[5:]))
	data := mem.String(recording[headerSize:])
	if width <= 0 || width > len(data) || count < 0 || count > len(data)/width {
		return wire.ErrDamaged
	}
	plan, data, err := r.replayColumns(data, width)
	if err != nil {
		return err
	}
	reader := readerOf(plan)
	defer reader.Release()
	reader.Memory = r.Memory
	start := r.length
	if count*r.Plan.rowBytes() > r.Memory.Left() {
		return budget.ErrExceeded
	}
	if start+count > r.capacity {
		r.reserve(start + count)
	}
	for i := 0; i < count && err == nil; i++ {
		data, err = r.replayRow(ctx, reader, data)
	}
	if err == nil && data != "" {
		err = wire.ErrDamaged
	}
	if err != nil && r.length > start {
		r.array.Slice(start, r.length).Clear()
		r.Truncate(start)
	}
	return err
}

func (r *Result) replayColumns(data string, width int) (plan *Plan, rest string, err error) {
	var columns []Column
	var name, sqlType wire.Item
	for range width {
		data, err = name.Read(data)
		if err == nil {
			data, err = sqlType.Read(data)
		}
		if err != nil {
			return nil, "", err
		}
		if r.Plan.ForColumns != nil {
			columns = append(columns, Column{Name: name.Text, SQLType: sqlType.Text})
		}
	}
	if r.Plan.ForColumns != nil {
		plan, err = r.Plan.ForColumns(columns)
		return plan, data, err
	}
	if width != len(r.Plan.Cells) {
		return nil, "", wire.ErrDamaged
	}
	return r.Plan, data, nil
}

func (r *Result) replayRow(ctx context.Context, reader *Reader, data string) (string, error) {
	row, err := r.add(reader)
	if err == nil {
		err = reader.begin(ctx, row)
	}
	if err != nil {
		return "", err
	}
	var item wire.Item
	for i := range reader.targets {
		data, err = item.Read(data)
		if err != nil {
			return "", err
		}
		t := &reader.targets[i]
		if setUnboxed(row, t.cell, &item) {
			continue
		}
		src, err := item.Value()
		if err != nil {
			return "", err
		}
		if t.Scan(src) != nil {
			return "", reader.err
		}
	}
	return data, nil
}

// setUnboxed stores a value of a common type without putting it in an interface, and reports whether it could.
func setUnboxed(row mem.Ptr, cell *Cell, item *wire.Item) bool {
	if cell.Setter == nil || cell.key != 0 {
		return false
	}
	switch item.Tag {
	case wire.Int:
		return cell.Setter.SetInt(row, item.Int())
	case wire.Text:
		return cell.Setter.SetText(row, item.Text)
	case wire.Float:
		return cell.Setter.SetFloat(row, item.Float())
	default:
		return false
	}
}
