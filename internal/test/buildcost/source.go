package main

import (
	_ "embed"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"text/template"
)

// variants are the packages that can be generated. Each has the same models:
//
//   - bun reads a filtered list, finds a row, inserts one and updates one, for each model.
//   - fluent does the same with Sesame.
//   - autoquery is fluent, and exposes each model too.
//   - handlers is autoquery, with a hook and a handler for each model.
//   - client lists and creates rows of each model over HTTP.
var variants = []string{"bun", "fluent", "autoquery", "handlers", "client"}

//go:embed app.tmpl
var appText string

var app = template.Must(template.New("app").Parse(appText))

// model numbers a struct and the one that it belongs to. The number is in a field's name too,
// because Go shares generic code between structs that have the same fields.
type model struct{ N, Parent int }

func source(variant string, count int) (string, error) {
	if !slices.Contains(variants, variant) {
		return "", fmt.Errorf("%q is not one of %s", variant, strings.Join(variants, ", "))
	}
	models := make([]model, count)
	for i := range models {
		models[i] = model{N: i, Parent: i / 2}
	}
	var code strings.Builder
	err := app.Execute(&code, map[string]any{"Variant": variant, "Models": models})
	return code.String(), err
}

var importLine = regexp.MustCompile(`(?m)^\t"[^"]+"$`)

// importsOf returns an empty package with the same imports as code.
func importsOf(code string) string {
	empty := "package app\n"
	for _, path := range importLine.FindAllString(code, -1) {
		empty += "import _" + path + "\n"
	}
	return empty
}
