package testserver

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"
	"net"
	"net/url"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

// Proxy passes TCP connections on to a server, until it is told to break them.
type Proxy struct {
	// URL is the server's, with the proxy's address.
	URL string

	t               testing.TB
	address, target string
	running         sync.WaitGroup

	mu       sync.Mutex
	listener net.Listener
	links    map[*link]bool
	silent   bool
	passed   Traffic
	limit    *Traffic
	delayed  chan struct{} // the next request waits for it
	lost     []byte        // is in each request that is lost
	fault    *armedFault
}

// Traffic counts what a proxy has passed on.
type Traffic struct {
	Requests   int // times that a client began to send after an answer
	ReplyBytes int
}

type link struct {
	client, server net.Conn
	asking         bool        // the client sent last
	mute           bool        // its answers are lost
	fault          *armedFault // is to strike at its next answer
}

// NewProxy starts a proxy for the server at a URL, which must have a port.
func NewProxy(t testing.TB, server string) *Proxy {
	t.Helper()
	u, err := url.Parse(server)
	require.NoError(t, err)
	p := &Proxy{t: t, address: "127.0.0.1:0", target: u.Host, links: map[*link]bool{}}
	p.Restore()
	t.Cleanup(func() {
		p.Refuse()
		p.running.Wait()
	})
	u.Host = p.address
	p.URL = u.String()
	return p
}

// Restore makes the proxy pass everything on again, and returns the traffic since it was last called.
func (p *Proxy) Restore() Traffic {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.silent {
		p.cut()
	}
	p.disarm()
	passed := p.passed
	p.silent = false
	p.limit = nil
	p.passed = Traffic{}
	if p.listener == nil {
		listener, err := net.Listen("tcp", p.address)
		require.NoError(p.t, err)
		p.listener = listener
		p.address = listener.Addr().String()
		p.running.Go(func() { p.accept(listener) })
	}
	return passed
}

// Refuse closes every connection and the port, as a server that has stopped does.
func (p *Proxy) Refuse() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.listener != nil {
		_ = p.listener.Close()
		p.listener = nil
	}
	p.cut()
	p.disarm()
}

// Silence drops all data and keeps the connections open, as a broken network does.
func (p *Proxy) Silence() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.silent = true
}

// Cut closes every connection. New ones work.
func (p *Proxy) Cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.cut()
}

// CutAfter closes one connection: when that many more bytes have come from the server, or when that many more requests
// have reached it and it answers the last. That answer is lost. A count of 0 is no limit.
func (p *Proxy) CutAfter(limit Traffic) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.limit = &limit
	p.passed = Traffic{}
}

// Redirect sends new connections to another server and leaves the open ones alone, as a change of DNS does.
func (p *Proxy) Redirect(server string) {
	u, err := url.Parse(server)
	require.NoError(p.t, err)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.target = u.Host
}

// DelayNext keeps the next request back until deliver is called. It then arrives even if its client has left.
func (p *Proxy) DelayNext() (deliver func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	delayed := make(chan struct{})
	p.delayed = delayed
	deliver = sync.OnceFunc(func() { close(delayed) })
	p.t.Cleanup(deliver)
	return deliver
}

// LoseCancels drops PostgreSQL's requests to cancel a statement, as a pooler or a load balancer may.
func (p *Proxy) LoseCancels() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.lost = binary.BigEndian.AppendUint32(nil, 80877102) // the protocol's code for one
}

// Connections returns how many are open.
func (p *Proxy) Connections() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.links)
}

func (p *Proxy) cut() {
	for l := range p.links {
		p.drop(l)
	}
}

func (p *Proxy) drop(l *link) {
	_ = l.client.Close()
	_ = l.server.Close()
	delete(p.links, l)
}

func (p *Proxy) accept(listener net.Listener) {
	for {
		client, err := listener.Accept()
		if err != nil {
			return
		}
		p.mu.Lock()
		target := p.target
		p.mu.Unlock()
		server, err := net.Dial("tcp", target)
		if err != nil {
			_ = client.Close()
			continue
		}
		l := &link{client: client, server: server}
		p.mu.Lock()
		p.links[l] = true
		if p.listener != listener {
			p.drop(l)
		}
		p.mu.Unlock()
		p.running.Go(func() { p.pass(l, client, server, p.request) })
		p.running.Go(func() { p.pass(l, server, client, p.reply) })
	}
}

// verdict is what becomes of the bytes that have been read.
type verdict struct {
	passed int             // go on at once
	cut    bool            // the connection then closes
	held   <-chan struct{} // the others go on when this is closed
}

// pass copies one direction, as admit decides for each read.
func (p *Proxy) pass(l *link, from io.Reader, to io.Writer, admit func(l *link, data []byte) verdict) {
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		if err != nil {
			break
		}
		var v verdict
		p.mu.Lock()
		switch {
		case p.silent:
		case p.lost != nil && bytes.Contains(buffer[:n], p.lost):
			v.cut = true
		default:
			v = admit(l, buffer[:n])
		}
		var delayed chan struct{}
		if from == l.client {
			delayed, p.delayed = p.delayed, nil
		}
		p.mu.Unlock()
		if delayed != nil {
			<-delayed
		}
		_, err = to.Write(buffer[:v.passed])
		if v.held != nil {
			<-v.held
			_, err = to.Write(buffer[v.passed:n])
		}
		if err != nil || v.cut {
			break
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.drop(l)
}

func (p *Proxy) request(l *link, data []byte) verdict {
	n := len(data)
	if l.asking || needsNoReply(data) {
		return verdict{passed: n}
	}
	l.asking = true
	p.passed.Requests++
	if p.limit != nil && p.passed.Requests == p.limit.Requests {
		l.mute, p.limit = true, nil
	}
	if p.fault != nil && p.passed.Requests == p.fault.Request {
		if p.fault.At == BeforeRequest {
			return p.fault.strike(0)
		}
		l.fault = p.fault
	}
	return verdict{passed: n}
}

func (p *Proxy) reply(l *link, data []byte) verdict {
	n := len(data)
	l.asking = false
	if l.mute {
		return verdict{cut: true}
	}
	if fault := l.fault; fault != nil && fault == p.fault {
		l.fault = nil
		if fault.At == InReply {
			return fault.strike(n - 1)
		}
		return fault.strike(0)
	}
	p.passed.ReplyBytes += n
	limited := p.limit != nil && p.limit.ReplyBytes > 0
	if limited && p.passed.ReplyBytes >= p.limit.ReplyBytes {
		excess := p.passed.ReplyBytes - p.limit.ReplyBytes
		p.limit = nil
		return verdict{passed: n - excess, cut: true}
	}
	return verdict{passed: n}
}

// needsNoReply reports whether data only closes MySQL statements. That is no exchange: no client can tell if it is lost.
func needsNoReply(data []byte) bool {
	const closeStatement, size = "\x05\x00\x00\x00\x19", 9
	for packet := range slices.Chunk(data, size) {
		if !bytes.HasPrefix(packet, []byte(closeStatement)) {
			return false
		}
	}
	return true
}

func answers(ctx context.Context, address string) error {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return err
	}
	return conn.Close()
}
