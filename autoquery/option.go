package autoquery

import (
	"fmt"
	"log/slog"
	"regexp"
	"strings"
	"time"
)

// Option configures an API or one endpoint. An endpoint has its API's options, then its own.
// A name in an endpoint's option must exist. On an API or a whole database, it applies where it exists.
type Option struct{ apply func(*config) error }

// Name replaces an endpoint's name, which is otherwise its request type's, or "Query" and its model's.
func Name(name string) Option {
	if name == "" || strings.ContainsAny(name, "/.{}[]?#% ") {
		return failing("%q cannot be an endpoint's name", name)
	}
	return setting(func(c *config) { c.name = name })
}

// Prefix tells an API the path that clients know it by. It is needed only where the API cannot see that for itself:
// behind a proxy that removes the prefix, or in a router that neither removes it nor sets Request.Pattern.
func Prefix(path string) Option {
	return setting(func(c *config) { c.prefix = strings.TrimSuffix("/"+strings.Trim(path, "/"), "/") })
}

// Logger sets where the causes of failed requests go. The default is slog.Default.
func Logger(logger *slog.Logger) Option { return setting(func(c *config) { c.logger = logger }) }

// Compatible restores the behaviour that existing ServiceStack clients may rely on: unknown arguments and includes
// are ignored, columns that are only absent from a result struct can be filtered and sorted, CSV headers are in
// PascalCase, and a missing row is a 409 on update and a count of 0 on delete. Hidden columns stay hidden.
func Compatible() Option { return setting(func(c *config) { c.view.Compatible = true }) }

// Or makes an endpoint OR its conditions. It then returns no rows to a request without any.
func Or() Option { return setting(func(c *config) { c.view.Or = true }) }

// TotalByDefault puts the total in every JSON response, as include=total does.
func TotalByDefault() Option { return setting(func(c *config) { c.plan.TotalByDefault = true }) }

// WithoutTieBreak stops the primary key from being the last sort key. Pages may then repeat or miss rows that tie.
func WithoutTieBreak() Option { return setting(func(c *config) { c.plan.NoTieBreak = true }) }

// Int64AsString writes 64-bit integers in rows as JSON strings, since JavaScript rounds those above 2^53.
func Int64AsString() Option { return setting(func(c *config) { c.view.QuoteInt64 = true }) }

// UnescapedCSV leaves out the apostrophe that stops a spreadsheet from running a text cell as a formula.
func UnescapedCSV() Option { return setting(func(c *config) { c.plan.RawFormulas = true }) }

// Cache keeps the results of JSON reads in the session's cache for up to ttl. Entries are kept apart by tenant, and a
// commit invalidates those that read its tables. Authorizers and hooks still run on every request. Zero turns it off.
func Cache(ttl time.Duration) Option {
	if ttl < 0 {
		return failing("Cache(%s): the time cannot be negative", ttl)
	}
	return setting(func(c *config) { c.cacheFor = ttl })
}

var functionName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]{0,29}$`)

// AllowAggregates lets include and aggregate call more of the database's aggregate functions, such as STDDEV.
func AllowAggregates(functions ...string) Option {
	return Option{func(c *config) error {
		for _, name := range functions {
			if !functionName.MatchString(name) {
				return fmt.Errorf("%q is not the name of a function", name)
			}
			c.plan.Aggregates = append(c.plan.Aggregates, strings.ToUpper(name))
		}
		return nil
	}}
}
