package autoquery

import (
	"errors"
	"regexp"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
)

// OpenAPIBearer says in the OpenAPI document that callers send a token, as "Authorization: Bearer ...".
//
// It and the three like it are options of New. They check nothing: that is for [Authorize] or middleware.
// If an API has several, a caller needs any one.
func OpenAPIBearer() Option { return credential(apidesc.Credential{Kind: "bearer"}) }

// OpenAPIBasic is [OpenAPIBearer] for a name and a password in HTTP's basic scheme.
func OpenAPIBasic() Option { return credential(apidesc.Credential{Kind: "basic"}) }

// OpenAPIKeyHeader is [OpenAPIBearer] for a key in a header, such as X-API-Key.
func OpenAPIKeyHeader(name string) Option { return namedCredential("header", name) }

// OpenAPIKeyCookie is [OpenAPIBearer] for a key in a cookie.
func OpenAPIKeyCookie(name string) Option { return namedCredential("cookie", name) }

// httpToken is the syntax of the names of headers and cookies.
var httpToken = regexp.MustCompile("^[A-Za-z0-9!#$%&'*+.^_`|~-]+$")

func namedCredential(kind, name string) Option {
	if !httpToken.MatchString(name) {
		return failing("%q cannot be the name of a %s", name, kind)
	}
	return credential(apidesc.Credential{Kind: kind, Name: name})
}

func credential(added apidesc.Credential) Option {
	return Option{func(c *config) error {
		if !c.onAPI {
			return errors.New("a security scheme is for a whole API; give its option to New")
		}
		if !slices.Contains(c.credentials, added) {
			c.credentials = append(c.credentials, added)
		}
		return nil
	}}
}
