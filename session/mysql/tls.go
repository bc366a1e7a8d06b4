package mysql

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/go-sql-driver/mysql"
)

// apply gives the driver the TLS that was asked for.
func (r *tlsRequest) apply(settings *mysql.Config, host string) error {
	mode := r.effectiveMode()
	if r.disabled || mode == unspecified {
		return nil
	}
	roots, err := r.roots()
	if err != nil {
		return err
	}
	config := &tls.Config{ServerName: host, RootCAs: roots, MinVersion: tls.VersionTLS12}
	config.InsecureSkipVerify = mode != verifyIdentity
	if mode == verifyCA {
		config.VerifyConnection = func(state tls.ConnectionState) error { return verifyChain(state.PeerCertificates, roots) }
	}
	if len(r.versions) > 0 {
		config.MinVersion = max(config.MinVersion, slices.Min(r.versions))
		config.MaxVersion = slices.Max(r.versions)
	}
	if r.keyFile != "" {
		certificate, err := tls.LoadX509KeyPair(r.certFile, r.keyFile)
		if err != nil {
			return fmt.Errorf("read the client's certificate: %w", err)
		}
		config.Certificates = []tls.Certificate{certificate}
	}
	settings.TLS = config
	settings.AllowFallbackToPlaintext = mode == preferred
	return nil
}

// effectiveMode adds what the other parameters imply to the mode that was named.
func (r *tlsRequest) effectiveMode() tlsMode {
	hasCA := len(r.caFiles()) > 0 || r.caFolder != ""
	impliesTLS := hasCA || r.keyFile != "" || r.mode == unspecified && len(r.versions) > 0
	mode := r.mode
	if impliesTLS {
		mode = max(mode, required)
	}
	switch {
	case mode == enabled && r.unverified:
		return required
	case mode == enabled:
		return verifyIdentity
	case mode == required && hasCA && !r.unverified:
		return verifyCA
	case mode == verifyCA && !hasCA:
		return verifyIdentity // the system's CAs sign for anyone, so only the name tells this server from another
	}
	return mode
}

// caFiles includes a certificate that has no key, because Prisma's sslcert names the CA.
func (r *tlsRequest) caFiles() []string {
	var files []string
	if r.caFile != "" {
		files = append(files, r.caFile)
	}
	if r.certFile != "" && r.keyFile == "" {
		files = append(files, r.certFile)
	}
	return files
}

// roots returns the CAs that the URL names. If it names none the pool is nil, which stands for the system's.
func (r *tlsRequest) roots() (*x509.CertPool, error) {
	files := r.caFiles()
	if len(files) == 0 && r.caFolder == "" {
		return nil, nil
	}
	pool := x509.NewCertPool()
	for _, file := range files {
		err := addFile(pool, file)
		if err != nil {
			return nil, err
		}
	}
	if r.caFolder == "" {
		return pool, nil
	}
	return pool, addFolder(pool, r.caFolder)
}

func addFile(pool *x509.CertPool, file string) error {
	text, err := os.ReadFile(filepath.Clean(file))
	if err != nil {
		return fmt.Errorf("read the CA's certificate: %w", err)
	}
	if !pool.AppendCertsFromPEM(text) {
		return fmt.Errorf("the CA's file %s holds no certificate in PEM form", file)
	}
	return nil
}

// addFolder passes over the files that are no certificates.
func addFolder(pool *x509.CertPool, folder string) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return fmt.Errorf("read the CAs' folder: %w", err)
	}
	found := false
	for _, entry := range entries {
		err := addFile(pool, filepath.Join(folder, entry.Name()))
		found = found || err == nil
	}
	if !found {
		return fmt.Errorf("the CAs' folder %s holds no certificate in PEM form", folder)
	}
	return nil
}

// verifyChain checks who signed the server's certificate, and not which host it is for.
func verifyChain(chain []*x509.Certificate, roots *x509.CertPool) error {
	if len(chain) == 0 {
		return errors.New("the server sent no certificate")
	}
	intermediates := x509.NewCertPool()
	for _, certificate := range chain[1:] {
		intermediates.AddCert(certificate)
	}
	_, err := chain[0].Verify(x509.VerifyOptions{Roots: roots, Intermediates: intermediates})
	return err
}
