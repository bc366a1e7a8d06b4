package main

import (
	"fmt"
	"strings"
	"time"
)

// table collects the rows of a Markdown table.
type table struct {
	title string
	rows  [][]string
}

func newTable(title string, headers ...string) *table {
	return &table{title, [][]string{headers, strings.Fields(strings.Repeat("--- ", len(headers)))}}
}

func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

func (t *table) print() {
	if len(t.rows) == 2 {
		return
	}
	fmt.Printf("\n%s\n\n", t.title)
	for _, row := range t.rows {
		fmt.Printf("| %s |\n", strings.Join(row, " | "))
	}
}

func duration(d time.Duration) string {
	switch {
	case d < 100*time.Microsecond:
		return fmt.Sprintf("%.1f µs", d.Seconds()*1e6)
	case d < 10*time.Millisecond:
		return fmt.Sprintf("%.0f µs", d.Seconds()*1e6)
	}
	return fmt.Sprintf("%.1f ms", d.Seconds()*1e3)
}

func timeOf(e *entry) string {
	if e == nil {
		return ""
	}
	return duration(e.median()) + " (" + e.variant + ")"
}

func ratio(a, b *entry) float64 { return float64(a.median()) / float64(b.median()) }

func ratioOf(a, b *entry) string {
	if a == nil || b == nil {
		return ""
	}
	return fmt.Sprintf("%.2f×", ratio(a, b))
}

func megabytes(bytes uint64) string { return fmt.Sprintf("%.1f MB", float64(bytes)/1e6) }
