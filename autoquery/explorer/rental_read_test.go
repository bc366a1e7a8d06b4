package explorer_test

import (
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
)

func testStartPage(p *tab, _ *rental) {
	p.see(".cards :is(h2, .size, dt, dd)",
		"city", "4 rows", "has many", "member",
		"member", "3 rows", "belongs to", "city", "has many", "payment",
		"note", "",
		"payment", "5 rows", "belongs to", "member")
	p.waitFor(`[...document.querySelectorAll(".diagram a")].sort((a, b) => a.offsetLeft - b.offsetLeft).map(a => a.text).join() === "city,member,payment"`)
	p.waitFor(`document.querySelectorAll(".diagram path").length === 2 && !document.body.textContent.includes("secret")`)
}

func testSearch(p *tab, _ *rental) {
	p.visit("#/QueryMember?fields=id")
	p.fill("[role=search] input", "ann")
	p.see(column(1), "1", "3")
	p.keys(" lee", kb.Enter)
	p.see(column(1)+", .chip", "1")
	p.at("#/QueryMember?search=ann%20lee&fields=id")
	p.eval("history.back()")
	p.see(column(1), "1", "2", "3")
	p.waitFor(`document.querySelector("[role=search] input").value === ""`)
}

func testCounts(p *tab, _ *rental) {
	p.visit("#/QueryCity")
	p.see("a.count", "2", "1", "0", "0")
	p.click("[data-relation=members] .name")
	p.see(column(2), "Limerick", "<b>Bold</b>", "Lima", "Oslo")
	p.click("a[aria-label='2 members']")
	p.see(column(2), "Ann", "Bo")
	p.see("a.reference", "1 Oslo", "1 Oslo")
	p.click(".opener a")
	p.see(".row-form .links a", "city", "payments 3")
}

func testCharts(p *tab, _ *rental) {
	p.visit("#/QueryPayment;chart=memberId")
	p.choose("[aria-label='What to chart']", "Sum of amount")
	p.see(".bar", "Bo Lee 1,200", "Ann Lee 5.3")
	p.choose("[aria-label='Column to chart']", "paid")
	p.see(".bar", "2024-01 0.3", "2024-04 1,200", "NULL 5")
	p.waitFor(`(bars => bars.length === 2 && bars[0].height < 1 && bars[1].height > 100)([...document.querySelectorAll(".plot .column")].map(e => e.getBBox()))`)
	p.press("Line")
	p.at("#/QueryPayment;chart=paid;per=month;sum=amount;as=line")
	p.waitFor(`[...document.querySelector(".plot polyline")?.points ?? []].map(point => point.y === 1).join() === "false,true,true,false"`) // February and March are zero
	p.click(".bar")
	p.see(column(1), "1", "2")
	p.visit("#/QueryPayment;chart=paid;per=year")
	p.see(".bar", "2024 4 80.0%", "NULL 1 20.0%")
}

func testImages(p *tab, _ *rental) {
	p.visit("#/QueryMember?fields=born,photo")
	p.see(column(1), "1990-03-04", "NULL", "NULL")
	assert.Contains(p.t, p.text(column(2)), "PNG")
	// Neither the SVG nor the damaged PNG is drawn.
	p.waitFor(`[...document.querySelectorAll("main :is(canvas, img)")].map(e => e.ariaLabel).join() === "PNG image, 3 by 2 pixels"`)
	p.waitFor(`document.querySelector("canvas").getContext("2d").getImageData(0, 0, 1, 1).data.join() === "255,0,0,255"`)
}

func testRoutesWithVariables(p *tab, _ *rental) {
	p.visit("#/QueryNote;row=key:b?folder=..")
	p.see(".notice h2", "This endpoint needs folder")
	p.visit("#/QueryNote;row=key:a.json?folder=x.csv")
	p.fill("[name=body]", "new\r")
	p.see(column(3), "new")
	assert.Equal(p.t, "id,folder,body\r\na.json,x.csv,new\r\n", p.download("note.csv"))
}
