package mysql

import (
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
)

// tlsMode is how much a URL asks for. Where it asks more than once, the highest counts.
type tlsMode int

const (
	unspecified    tlsMode = iota
	preferred              // TLS if the server has it
	required               // TLS, with any certificate unless a CA is given
	enabled                // verifyIdentity, unless another parameter turns verification off
	verifyCA               // a certificate that the CA has signed
	verifyIdentity         // the same, for this host
)

// tlsRequest is what a URL's parameters say about TLS, in the spellings of other clients.
type tlsRequest struct {
	mode       tlsMode
	disabled   bool
	unverified bool // verification was turned off in so many words

	caFile, caFolder  string
	certFile, keyFile string
	versions          []uint16
}

// tlsReader notes one parameter's value. Its error continues a sentence that starts with the parameter's name.
type tlsReader func(r *tlsRequest, value string) error

// tlsReaders are by folded name. They cover the mysql client, libpq, Prisma, JDBC, PyMySQL and Node's mysql2.
var tlsReaders = map[string]tlsReader{
	"sslmode":   readMode,
	"sslaccept": readAccept,
	"ssl":       readSSL,
	"tls":       readDriverTLS,

	"usessl":                  readSwitch(ask(required), disable),
	"requiressl":              readSwitch(ask(required), ignore),
	"ssldisabled":             readSwitch(disable, ask(required)),
	"verifyservercertificate": readSwitch(ask(verifyCA), skipVerification),
	"trustservercertificate":  readSwitch(skipVerification, ask(verifyIdentity)),
	"sslverifycert":           readSwitch(ask(verifyCA), skipVerification),
	"sslverifyservercert":     readSwitch(ask(verifyIdentity), skipVerification),
	"sslverifyidentity":       readSwitch(ask(verifyIdentity), ignore),
	"sslcheckhostname":        readSwitch(ask(verifyIdentity), ignore),

	"sslca":         readCAFile,
	"sslrootcert":   readCAFile,
	"serversslcert": readCAFile,
	"sslcapath":     func(r *tlsRequest, value string) error { return readPath(&r.caFolder, value) },
	"sslcert":       func(r *tlsRequest, value string) error { return readPath(&r.certFile, value) },
	"sslkey":        func(r *tlsRequest, value string) error { return readPath(&r.keyFile, value) },

	"tlsversion":          readVersions,
	"tlsversions":         readVersions,
	"enabledtlsprotocols": readVersions,
}

var separators = strings.NewReplacer("-", "", "_", "")

// fold makes ssl-mode, ssl_mode and sslMode one word, and likewise VERIFY_CA and verify-ca.
func fold(text string) string { return separators.Replace(strings.ToLower(strings.TrimSpace(text))) }

func isAboutTLS(name string) bool {
	folded := fold(name)
	return tlsReaders[folded] != nil || strings.HasPrefix(folded, "ssl") || strings.HasPrefix(folded, "tls")
}

// takeTLSRequest removes the parameters about TLS. The driver's own tls stays, if it is the only one.
func takeTLSRequest(parameters url.Values) (*tlsRequest, error) {
	r := &tlsRequest{}
	names := slices.Sorted(maps.Keys(parameters))
	names = slices.DeleteFunc(names, func(name string) bool { return !isAboutTLS(name) })
	if slices.Equal(names, []string{"tls"}) {
		return r, nil
	}
	for _, name := range names {
		read := tlsReaders[fold(name)]
		if read == nil {
			return nil, fmt.Errorf("the parameter %s is not supported; use ssl-mode, with PEM files in ssl-ca, ssl-cert and ssl-key", name)
		}
		for _, value := range parameters[name] {
			err := read(r, value)
			if err != nil {
				return nil, fmt.Errorf("the parameter %s %w", name, err)
			}
		}
		parameters.Del(name)
	}
	if r.disabled && r.mode > preferred {
		return nil, fmt.Errorf("the URL turns TLS both on and off; see %s", strings.Join(names, " and "))
	}
	if r.keyFile != "" && r.certFile == "" {
		return nil, errors.New("the parameter ssl-key needs ssl-cert")
	}
	return r, nil
}

func ask(mode tlsMode) func(*tlsRequest) {
	return func(r *tlsRequest) { r.mode = max(r.mode, mode) }
}

func disable(r *tlsRequest) { r.disabled = true }

func skipVerification(r *tlsRequest) { r.unverified = true }

func acceptAnyCertificate(r *tlsRequest) {
	r.mode = max(r.mode, required)
	r.unverified = true
}

func ignore(*tlsRequest) {}

// choices are the folded values that a parameter takes, and what each does.
type choices map[string]func(*tlsRequest)

func (c choices) read(r *tlsRequest, value, expected string) error {
	effect := c[fold(value)]
	if effect == nil {
		return fmt.Errorf("is %q, and must be %s", value, expected)
	}
	effect(r)
	return nil
}

func switchOf(on, off func(*tlsRequest)) choices {
	return choices{"true": on, "1": on, "yes": on, "on": on, "false": off, "0": off, "no": off, "off": off}
}

func readSwitch(on, off func(*tlsRequest)) tlsReader {
	return func(r *tlsRequest, value string) error { return switchOf(on, off).read(r, value, "true or false") }
}

var modes = choices{
	"disabled": disable, "disable": disable, "none": disable,
	"preferred": ask(preferred), "prefer": ask(preferred), "allow": ask(preferred),
	"required": ask(required), "require": ask(required),
	"trust": acceptAnyCertificate, "noverify": acceptAnyCertificate,
	"verifyca":       ask(verifyCA),
	"verifyidentity": ask(verifyIdentity), "verifyfull": ask(verifyIdentity),
}

func readMode(r *tlsRequest, value string) error {
	return modes.read(r, value, "DISABLED, PREFERRED, REQUIRED, VERIFY_CA or VERIFY_IDENTITY")
}

func readAccept(r *tlsRequest, value string) error {
	accepted := choices{"strict": ask(verifyIdentity), "acceptinvalidcerts": acceptAnyCertificate}
	return accepted.read(r, value, "strict or accept_invalid_certs")
}

func readDriverTLS(r *tlsRequest, value string) error {
	accepted := switchOf(ask(verifyIdentity), disable)
	accepted["preferred"] = ask(preferred)
	accepted["skipverify"] = acceptAnyCertificate
	return accepted.read(r, value, "true, false, preferred or skip-verify when other parameters are about TLS too")
}

// readSSL takes a boolean, or the JSON of Node's mysql2. That may hold a private key, so no error shows it.
func readSSL(r *tlsRequest, value string) error {
	if !strings.HasPrefix(strings.TrimSpace(value), "{") {
		return switchOf(ask(enabled), disable).read(r, value, `true, false or {"rejectUnauthorized":true}`)
	}
	options := struct{ RejectUnauthorized bool }{RejectUnauthorized: true}
	decoder := json.NewDecoder(strings.NewReader(value))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&options)
	if err != nil {
		return errors.New(`takes no JSON but {"rejectUnauthorized":true} or the same with false; name a CA's file in ssl-ca`)
	}
	if options.RejectUnauthorized {
		r.mode = verifyIdentity
	} else {
		acceptAnyCertificate(r)
	}
	return nil
}

func readCAFile(r *tlsRequest, value string) error {
	if value == "system" { // libpq's word for the system's CAs
		r.mode = verifyIdentity
		return nil
	}
	return readPath(&r.caFile, value)
}

func readPath(path *string, value string) error {
	if value == "" {
		return errors.New("is empty, and must be a path")
	}
	if *path != "" && *path != value {
		return errors.New("names another path than an earlier parameter with the same meaning")
	}
	*path = value
	return nil
}

var tlsVersions = map[string]uint16{
	"tlsv1": tls.VersionTLS10, "tlsv1.1": tls.VersionTLS11, "tlsv1.2": tls.VersionTLS12, "tlsv1.3": tls.VersionTLS13,
}

func readVersions(r *tlsRequest, value string) error {
	for name := range strings.SplitSeq(strings.Trim(value, "[]"), ",") {
		version, known := tlsVersions[fold(name)]
		if !known {
			return fmt.Errorf("is %q, and must be a list such as TLSv1.2,TLSv1.3", value)
		}
		r.versions = append(r.versions, version)
	}
	if slices.Max(r.versions) < tls.VersionTLS12 {
		return errors.New("must allow TLSv1.2 or TLSv1.3")
	}
	return nil
}
