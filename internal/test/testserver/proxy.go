package testserver

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"
	"net"
	"net/url"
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
}

// Traffic counts what a proxy has passed on.
type Traffic struct {
	Requests   int // times that a client began to send after an answer
	ReplyBytes int
}

type link struct {
	client, server net.Conn
	asking         bool // the client sent last
	mute           bool // its answers are lost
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

// pass copies one direction. Of n bytes, admit says how many go on, and whether the connection lasts.
func (p *Proxy) pass(l *link, from io.Reader, to io.Writer, admit func(l *link, n int) (int, bool)) {
	buffer := make([]byte, 32<<10)
	for open := true; open; {
		n, err := from.Read(buffer)
		if err != nil {
			break
		}
		p.mu.Lock()
		switch {
		case p.silent:
			n = 0
		case p.lost != nil && bytes.Contains(buffer[:n], p.lost):
			n, open = 0, false
		default:
			n, open = admit(l, n)
		}
		var delayed chan struct{}
		if from == l.client {
			delayed, p.delayed = p.delayed, nil
		}
		p.mu.Unlock()
		if delayed != nil {
			<-delayed
		}
		if _, err := to.Write(buffer[:n]); err != nil {
			break
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.drop(l)
}

func (p *Proxy) request(l *link, n int) (int, bool) {
	if !l.asking {
		l.asking = true
		p.passed.Requests++
		if p.limit != nil && p.passed.Requests == p.limit.Requests {
			l.mute, p.limit = true, nil
		}
	}
	return n, true
}

func (p *Proxy) reply(l *link, n int) (int, bool) {
	l.asking = false
	if l.mute {
		return 0, false
	}
	p.passed.ReplyBytes += n
	limited := p.limit != nil && p.limit.ReplyBytes > 0
	if limited && p.passed.ReplyBytes >= p.limit.ReplyBytes {
		excess := p.passed.ReplyBytes - p.limit.ReplyBytes
		p.limit = nil
		return n - excess, false
	}
	return n, true
}

func answers(ctx context.Context, address string) error {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return err
	}
	return conn.Close()
}
