package explorer_test

import (
	"os"
	"path/filepath"
	"sync"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"
)

// attach gives a file to the open dialog's file input.
func (p *tab) attach(content string) {
	p.t.Helper()
	path := filepath.Join(p.t.TempDir(), "file.csv")
	require.NoError(p.t, os.WriteFile(path, []byte(content), 0o600))
	p.do(chromedp.SetUploadFiles("dialog[open] input[type=file]", []string{path}))
}

// enterInList presses Enter, which must not send the form. Chromedp's own key would, even where the page prevents that.
func (p *tab) enterInList() {
	p.t.Helper()
	proceeds, err := evaluate[bool](p, `document.activeElement.dispatchEvent(new KeyboardEvent("keydown", {key: "Enter", cancelable: true}))`)
	require.NoError(p.t, err)
	require.False(p.t, proceeds)
}

func testPickersAndErrors(p *tab, _ *rental) {
	p.visit("#/QueryMember;row=key:1?id=1&fields=cityId,born,seen,calls,photo")
	p.see(".chosen, .field > .hint", "Oslo", "Stored as 2024-05-06 07:08:09.5+02:00")
	p.waitFor(`document.querySelector("[name=seen][type=datetime-local]").value === "2024-05-06T05:08:09"`)

	// A date that lacks a part is an error, and never NULL.
	p.eval(`document.querySelector("[name=born][type=date]").focus()`)
	p.keys(kb.Backspace)
	p.fill("[name=cityId]", "zz")
	p.see(".matches p", "No row of city matches.")
	p.keys(kb.Enter)
	p.see(".error:not(:empty)", "Choose a row of city from the list.", "It is not a whole date.")

	p.pick("[name=born]", "1991-12-31")
	p.fill("[name=cityId]", "9\r")
	p.see(".field:has([name=cityId][aria-invalid=true]:focus) .error", "City has no such row.")

	p.fill("[name=cityId]", "LIM")
	p.see("[role=option]", "Lima 2", "Limerick 3")
	p.keys(kb.ArrowDown)
	p.enterInList()
	p.see(".chosen", "Limerick")
	p.pick("[name=calls][type=time]", "10:15:30")
	p.attach(string(redPNG(p.t, 5)))
	p.waitFor(`document.querySelector(".picture")?.width === 5`)
	p.click(saveButton)
	p.see("tbody td:is(:nth-child(2), :nth-child(3), :nth-child(4), :nth-child(5))", "3 Limerick", "1991-12-31", "2024-05-06 07:08:09.5+02:00", "10:15:30")
	p.waitFor(`document.querySelector(".thumbnail")?.width === 5`)

	p.visit("#/QueryMember;row=key:2")
	p.fill("[name=email]", "ann@a.test\r")
	p.see("[name=email]:focus + .error", "Another row has this value.")
	p.press("Delete")
	p.press("Delete")
	p.see(".problem", "Other rows still refer to this one.")

	p.visit("#/QueryPayment?fields=id")
	p.press("Filter by id")
	p.choose("[aria-label=Column]", "memberId")
	p.fill(".filter-editor input", "lee b")
	p.see("[role=option]", "Bo Lee 2")
	p.click("[role=option]")
	p.keys(kb.Enter)
	p.see(column(1), "3")
}

func testImport(p *tab, r *rental) {
	const start = ".import .primary"
	p.visit("#/QueryCity?idGreaterThan=4")
	p.press("Import")
	p.attach("id;City\r\n;\"two\nlines\"\r\n;\r\nx;<i>Rome</i>\r\n")
	p.see(".import tr > *", "1", "id", "City", "2", "", "two ↵ lines", "5", "x", "<i>Rome</i>")
	p.click(start)
	p.see(".import :is(.invalid, .error, .problem)", "x", `Line 5, id: "x" is not an integer.`, "Nothing was imported. Mend this line, and choose the file again.")

	p.attach("city\nMalm\xf6\nRome\n")
	p.see(".import td", "Malmö", "Rome")
	r.imports.Lock()
	release := sync.OnceFunc(r.imports.Unlock)
	defer release()
	p.click(start)
	p.waitFor(`document.querySelector("progress").checkVisibility() && document.querySelector(".working").textContent === "Writing 2 rows…"`)
	release()
	p.see(".import, "+column(2), "Malmö", "Rome")
}
