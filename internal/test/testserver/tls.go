package testserver

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"os"
	"time"

	"github.com/stretchr/testify/require"
)

// Certificates are the paths of PEM files for a server's clients.
type Certificates struct {
	CA                    string // signed the server's certificate and the client's
	OtherCA               string // signed neither
	ClientCert, ClientKey string
}

// RestartMariaDBWithTLS makes a server from MariaDB offer TLS. Its certificate is for localhost, and not for 127.0.0.1.
func (s *Server) RestartMariaDBWithTLS() Certificates {
	s.t.Helper()
	ca := s.issue("ca", nil)
	s.issue("other-ca", nil)
	s.issue("localhost", ca)
	s.issue("client", ca)
	s.Stop()
	s.command = append(s.command, "--ssl-ca="+s.path("ca.pem"), "--ssl-cert="+s.path("localhost.pem"), "--ssl-key="+s.path("localhost.key"))
	s.Start()
	return Certificates{CA: s.path("ca.pem"), OtherCA: s.path("other-ca.pem"), ClientCert: s.path("client.pem"), ClientKey: s.path("client.key")}
}

type identity struct {
	certificate *x509.Certificate
	key         *ecdsa.PrivateKey
}

// issue writes NAME.pem and NAME.key. Without an issuer, it makes a CA.
func (s *Server) issue(name string, issuer *identity) *identity {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(s.t, err)
	subject := &identity{key: key, certificate: &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, DNSNames: []string{name},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(24 * time.Hour),
		KeyUsage: x509.KeyUsageDigitalSignature, BasicConstraintsValid: true,
	}}
	if issuer == nil {
		subject.certificate.IsCA = true
		subject.certificate.KeyUsage = x509.KeyUsageCertSign
		issuer = subject
	}
	signed, err := x509.CreateCertificate(rand.Reader, subject.certificate, issuer.certificate, key.Public(), issuer.key)
	require.NoError(s.t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	require.NoError(s.t, err)
	s.writePEM(name+".pem", "CERTIFICATE", signed)
	s.writePEM(name+".key", "PRIVATE KEY", private)
	return subject
}

func (s *Server) writePEM(name, kind string, content []byte) {
	text := pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: content})
	require.NoError(s.t, os.WriteFile(s.path(name), text, 0o600))
	giveTo(s.t, s.account, s.path(name))
}
