package main

import (
	"context"
	"net"
	"slices"
	"sync"
	"time"
)

const linkDelay = time.Millisecond

// slowLink is a proxy on loopback that makes each round trip take linkDelay longer, and counts them.
type slowLink struct {
	listener net.Listener
	target   string

	mu    sync.Mutex
	trips trips
}

// trips is the round trips of one operation.
type trips struct {
	total int
	// inSequence is the longest chain in which each was sent after the answer to the last.
	// It is less than total for a contender that uses several connections at once.
	inSequence int
}

// exchange is the state of one connection.
type exchange struct {
	isWaiting bool // the client sent last
	position  int  // of its request, in the chain that trips.inSequence measures
}

func newSlowLink(target string) *slowLink {
	l := &slowLink{listener: must(net.Listen("tcp", "127.0.0.1:0")), target: target}
	go func() {
		for {
			client, err := l.listener.Accept()
			if err != nil {
				return
			}
			go l.serve(client)
		}
	}()
	return l
}

// count returns the round trips that an entry takes once its connections are open and its statements prepared.
func (l *slowLink) count(ctx context.Context, e *entry) trips {
	e.repeat(ctx, 20*linkDelay)
	l.takeTrips()
	must(e.call(ctx, verifiedCalls))
	return l.takeTrips()
}

func (l *slowLink) takeTrips() trips {
	l.mu.Lock()
	defer l.mu.Unlock()
	counted := l.trips
	l.trips = trips{}
	return counted
}

func (l *slowLink) serve(client net.Conn) {
	defer client.Close()
	server, err := net.Dial("tcp", l.target)
	if err != nil {
		return // the client sees its connection close
	}
	defer server.Close()

	// Requests wait in a queue, so that several in flight share the delay, as they do on a network.
	type packet struct {
		data []byte
		due  time.Time
	}
	inFlight := make(chan packet, 1024)
	x := new(exchange)
	go func() {
		defer close(inFlight)
		readEach(client, func(data []byte) {
			l.noteRequest(x)
			inFlight <- packet{slices.Clone(data), time.Now().Add(linkDelay)}
		})
	}()
	go func() {
		defer client.Close()
		readEach(server, func(data []byte) {
			l.noteReply(x)
			_, _ = client.Write(data) // reading from the client fails too
		})
	}()
	for p := range inFlight {
		time.Sleep(time.Until(p.due))
		_, _ = server.Write(p.data) // reading from the server fails too
	}
}

func readEach(conn net.Conn, use func(data []byte)) {
	buffer := make([]byte, 64<<10)
	for {
		n, err := conn.Read(buffer)
		if err != nil {
			return
		}
		use(buffer[:n])
	}
}

func (l *slowLink) noteRequest(x *exchange) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !x.isWaiting {
		l.trips.total++
		x.isWaiting = true
		x.position = l.trips.inSequence + 1
	}
}

func (l *slowLink) noteReply(x *exchange) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if x.isWaiting {
		x.isWaiting = false
		l.trips.inSequence = max(l.trips.inSequence, x.position)
	}
}
