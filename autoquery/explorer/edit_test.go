package explorer_test

import (
	"net/http"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"

	"github.com/sesame-orm/sesame/autoquery"
)

const saveButton = ".row-form footer .primary"

func TestEditSendsOnlyChangesAndTheVersion(t *testing.T) {
	s := newShop(t, autoquery.Writable(anyone))
	p := openTab(t, s, "/#/QueryItem?id=4")
	p.refusals = []int{http.StatusBadRequest}
	p.click(column(2))
	p.at("#/QueryItem;row=key:4?id=4")
	p.fill("[name=stock]", "many")
	p.click(saveButton)
	p.see("[name=stock][aria-invalid=true]:focus + .error", `"many" is not an integer.`)
	s.takeWrites()

	p.fill("[name=stock]", "9007199254740993")
	p.click(saveButton)
	p.see(column(4), "9007199254740993")
	assert.Equal(t, []string{`PATCH /items/4 {"version":1,"stock":9007199254740993}`}, s.takeWrites())

	p.click(".opener a")
	p.click("[aria-label='note is NULL']")
	p.click(saveButton)
	p.see(column(5)+" .null", "NULL")
	p.click(".opener a")
	p.click("[aria-label='note is NULL']")
	p.keys(kb.Enter)
	p.see(column(5)+" .empty", "empty")
	assert.Equal(t, []string{`PATCH /items/4 {"version":2,"note":null}`, `PATCH /items/4 {"version":3,"note":""}`}, s.takeWrites())
}

func TestAStaleEditCanBeRedone(t *testing.T) {
	s := newShop(t, autoquery.Writable(anyone))
	p := openTab(t, s, "/#/QueryItem;row=key:5?id=5")
	p.refusals = []int{http.StatusConflict}
	p.fill("[name=name]", "Stool")
	s.db.Exec("UPDATE items SET stock = 77, version = 2 WHERE id = 5")
	p.click(saveButton)
	p.see(".problem p", "The row has changed since that version was read.")
	p.press("Reload, keeping my edits")
	p.waitFor(`document.querySelector("[name=stock]")?.value === "77"`)
	p.click(saveButton)
	p.see(column(2)+","+column(4), "Stool", "77")
}

func TestCreateAndDelete(t *testing.T) {
	s := newShop(t, autoquery.Writable(anyone))
	p := openTab(t, s, "/#/QueryItem?name=Desk")
	p.press("New row")
	p.fill("[name=name]", "Desk")
	p.pick("[name=added][type=datetime-local]", "2025-02-03T04:05")
	p.choose("[name=onSale]", "true")
	p.click(saveButton)
	p.see(column(1)+","+column(7), "121", "2025-02-03 04:05:00")
	assert.Equal(t, []string{`POST /items {"name":"Desk","onSale":true,"added":"2025-02-03T04:05"}`}, s.takeWrites())

	p.click(".opener a")
	p.press("Delete")
	p.see("footer [role=alert]", "Delete this row?")
	assert.Empty(t, s.takeWrites())
	p.press("Delete")
	p.see(".notice h2", "No rows match")
	assert.Len(t, s.takeWrites(), 1)
}

func TestWithoutPatchAnEditSendsTheWholeRowAsItWas(t *testing.T) {
	s := newShop(t, autoquery.Writable(anyone, autoquery.Update))
	p := openTab(t, s, "/#/QueryItem;row=key:4?id=4")
	p.see(".row-form footer button", "Cancel", "Save")
	p.fill("[name=name]", "Bench\r")
	p.see(column(2), "Bench")
	assert.Equal(t, []string{`PUT /items/4 {"version":1,"name":"Bench","makerId":9007199254740992,"stock":4,"note":"two\r\nlines",` +
		`"onSale":false,"added":"2024-01-04T09:00:00Z"}`}, s.takeWrites())
}

func TestUnsavedEditsAreNotLost(t *testing.T) {
	p := openTab(t, newShop(t, autoquery.Writable(anyone)), "/#/QueryItem;row=key:5")
	p.fill("[name=name]", "Stool")
	p.click(".row-form .links a")
	p.see("h1", "Maker")
	p.eval("history.back()")
	p.waitFor(`document.querySelector("[name=name]")?.value === "Stool"`)
	p.keys(kb.Escape)
	p.see("footer [role=alert]", "Discard your changes?")
	p.press("Discard")
	p.at("#/QueryItem")
	p.eval("history.back()")
	p.waitFor(`document.querySelector("dialog[open] [name=name]")?.value === "Chair 5"`)
}
