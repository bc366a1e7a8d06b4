package values

import (
	"fmt"
	"strings"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// column is a type, and awkward values of it as SQL.
type column struct {
	sqlType string
	values  []string
}

func of(sqlType string, values ...string) column { return column{sqlType, values} }

// alikeFor returns texts that differ only after their first n characters, out of order.
func alikeFor(n int) []string {
	var texts []string
	for _, end := range []string{"c", "a", "d", "b"} {
		texts = append(texts, "'"+strings.Repeat("x", n)+end+"'")
	}
	return texts
}

var (
	texts     = []string{"'a'", "'A'", "'a '", "' '", "'é'", "'😀'", "'a,b'", `'"q"'`, "'null'", "'007'", "'test'"}
	documents = []string{`'{"b": 1, "a": [1.50, "<é>"]}'`, "'[1]'", "'[1, 2]'", "'[]'", "'5'", `'"text"'`, "'true'", "'null'", "'9007199254740993'"}
	noTimes   = []string{"'yesterday'", "x'ff'"}
	// anything is what a SQLite column may hold, whatever its type.
	anything = []string{
		"7", "2", "1.5", "9e999", "-9e999", "1e300", "'many'", "'true'", "'{oops'", "'test'",
		"x'01'", "x'ff00'", "x'616263'", "CAST(x'c328' AS TEXT)", "'a' || char(0) || 'b'",
	}
)

func sqliteColumns() []column {
	times := []string{
		"'2016-07-04'", "'2024-01-01 10:00:00'", "'2024-01-01T18:00:00.000001+08:00'", "'2024-01-31 17:00:00 +0800 CST'",
		"1706691600", "1706691600.25", "1706691600123", "1706691600123456789", "-86400", "2460340.875",
	}
	times = append(times, noTimes...)
	columns := []column{
		of("integer", "-9223372036854775808", "9007199254740993"), of("real", "0.1", "5e-324"), of("decimal(10,2)", "0.1", "5"),
		of("text", append(texts, alikeFor(2000)...)...), of("text collate nocase", texts...), of("blob", "x'00'", "x'0000'"),
		of("boolean", "0", "1", "'f'"), of("json", documents...), of("uuid", "'00000000-0000-4000-8000-00000000000A'"), of("", "'7'"),
	}
	for i := range columns {
		columns[i].values = append(columns[i].values, anything...)
	}
	return append(columns, of("datetime", times...), of("date", times...), of("time", "'10:30'", "'10:30:00'"))
}

func postgresColumns() []column {
	times := []string{"'2024-01-31 09:00:00.000001+08'", "'0001-01-01'", "'0044-03-15 BC'", "'12000-01-01'", "'infinity'", "'-infinity'"}
	floats := []string{"0.1", "1e-30", "'-0'", "'NaN'", "'Infinity'", "'-Infinity'", "16777217"}
	return []column{
		of("boolean", "true", "false"), of("smallint", "-32768"), of("bigint", "9007199254740993", "9007199254740992"), of("oid", "4294967295"),
		of("real", floats...), of("float8", floats...), of("numeric", append(floats, "1.50", "1.5", "1234567890123456789012.34")...),
		of("money", "1.5", "-1000"), of("text", append(texts, alikeFor(2000)...)...), of("char(4)", texts...), of(`"char"`, "'a'"),
		of("name", "'a'"), of("bytea", `'\x00ff'`, "'abc'"), of("uuid", "'00000000-0000-4000-8000-00000000000A'"),
		of("date", times...), of("timestamp", times...), of("timestamptz", times...),
		of("time", "'24:00'", "'10:30:00.5'"), of("timetz", "'10:30+08'", "'02:30+00'"), of("interval", "'1 day'", "'24 hours'", "'-1 mon 2 s'"),
		of("json", documents...), of("jsonb", documents...), of("jsonpath", "'$.a'"), of("xml", "'<a/>'"),
		of("inet", "'10.0.0.1'", "'10.0.0.1/8'", "'::1'"), of("cidr", "'10.0.0.0/8'"), of("macaddr", "'08:00:2b:01:02:03'"),
		of("bit(3)", "'101'"), of("varbit", "'1'", "'10'"), of("pg_lsn", "'16/B374D848'"), of("tsvector", "'cat dog'"), of("tsquery", "'a & b'"),
		of("point", "'(1,2)'", "'(0.1,2)'"), of("line", "'{1,2,3}'"), of("lseg", "'[(0,0),(1,1)]'"), of("box", "'(1,1),(0,0)'", "'(2,2),(1,1)'"),
		of("path", "'[(0,0),(1,1)]'"), of("polygon", "'((0,0),(1,1),(1,0))'"), of("circle", "'<(0,0),1>'", "'<(1,1),1>'"),
		of("int4range", "'[1,5)'", "'empty'"), of("tstzrange", "'[2024-01-01,)'"), of("int4multirange", "'{[1,2),[5,7)}'"),
		of("integer[]", "'{}'", "'{1,NULL}'", "'{{1,2},{3,4}}'", "'[0:1]={1,2}'"), of("text[]", `'{a,"b c","NULL",NULL,""}'`),
		of("float8[]", "'{0.1,NaN}'"), of("numeric[]", "'{1.50}'"), of("timestamptz[]", `'{"2024-01-31 09:00+08"}'`), of("bytea[]", `'{"\\x00ff"}'`),
		of("jsonb[]", `ARRAY['{"a": 1}'::jsonb]`), of("uuid[]", "'{00000000-0000-4000-8000-00000000000a}'"), of("point[]", `'{"(1,2)"}'`),
		of("mood", "'sad'", "'Happy'"), of("mood[]", "'{sad}'"), of("pair", "'(1,x)'", "'(1,)'"), of("positive", "5"),
		of("hstore", "'a=>1'", "'b=>NULL'"), of("elsewhere.ltree", "'a.b'", "'a'"), of("elsewhere.citext", "'a'", "'B'", "'A'"),
	}
}

var postgresTypes = []string{
	"CREATE TYPE mood AS ENUM ('sad', 'Happy')", "CREATE TYPE pair AS (x int, y text)", "CREATE DOMAIN positive AS int CHECK (VALUE > 0)",
	"CREATE EXTENSION hstore", "CREATE SCHEMA elsewhere", "CREATE EXTENSION ltree SCHEMA elsewhere", "CREATE EXTENSION citext SCHEMA elsewhere",
}

func mysqlColumns(db *testdb.DB) []column {
	times := []string{"'2024-01-31 09:00:00'", "'0000-00-00'", "'2024-00-00'", "'2024-05-00 10:00:00'", "'9999-12-31'", "'1000-01-01'"}
	long := append(alikeFor(2000), alikeFor(600)...)
	columns := []column{
		of("tinyint(1)", "0", "1", "2", "-1"), of("bit(1)", "0", "1"), of("bit(64)", "49", "18446744073709551615"), of("year", "0", "2024"),
		of("bigint", "9007199254740993", "9007199254740992"), of("bigint unsigned", "18446744073709551615", "18446744073709551614"),
		of("int(5) zerofill", "42"), of("float", "0.1", "16777217", "1e-30"), of("double", "0.1", "1e300"),
		of("decimal(65,30)", "0.1", "12345678901234567890123456789012345.000000000000000000000000000001"),
		of("char(4)", texts...), of("varchar(3000)", append(long, texts...)...), of("mediumtext", long...), of("text collate utf8mb4_bin", long...),
		of("varchar(9) character set latin1", "'é'", "'z'"), of("enum('z','a','1')", "'z'", "'a'", "'1'"), of("set('z','a')", "'z'", "'z,a'", "'a'"),
		of("binary(3)", "x'00'", "'abc'"), of("blob", append(long, "x'00ff'")...), of("json", documents...),
		of("date", times...), of("datetime(6)", append(times, "'2024-01-31 09:00:00.000001'")...), of("timestamp NULL", times[:2]...),
		of("time(6)", "'10:30'", "'-100:00'", "'838:59:59'", "'00:00:00.5'"),
		of("point", "POINT(1, 2)", "POINT(0.1, 2)"), of("geometry", "POINT(1, 2)", "ST_GeomFromText('LINESTRING(0 0, 1 1)')"),
	}
	if db.IsMySQLItself() {
		return append(columns, of("vector(2)", "STRING_TO_VECTOR('[1,2]')", fmt.Sprintf("x'%x'", "abcdefgh")))
	}
	return append(columns, of("uuid", "'00000000-0000-4000-8000-00000000000a'", "'ffffffff-0000-1000-8000-000000000000'"), of("inet6", "'::1'", "'2001:db8::1'"))
}
