package testserver

// Fault breaks one exchange of one connection. The other connections go on working.
type Fault struct {
	Request int // counted from 1, as Traffic counts them
	At      Point
	// Stall holds the connection's data until Restore, which delivers it late. Otherwise the connection is cut.
	Stall bool
}

// Point is a place in an exchange.
type Point string

// The points of an exchange.
const (
	BeforeRequest Point = "before the server has the request"
	BeforeReply   Point = "before the reply"
	InReply       Point = "before the last byte of the reply" // so after its rows, and before their end
)

type armedFault struct {
	Fault
	struck, restored chan struct{}
}

// Arm sets the one fault that is to come. The channel is closed when it strikes.
func (p *Proxy) Arm(fault Fault) (struck <-chan struct{}) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.disarm()
	p.fault = &armedFault{Fault: fault, struck: make(chan struct{}), restored: make(chan struct{})}
	p.passed = Traffic{}
	return p.fault.struck
}

func (p *Proxy) disarm() {
	if p.fault != nil {
		close(p.fault.restored)
		p.fault = nil
	}
}

// strike lets that many bytes through first.
func (f *armedFault) strike(passed int) verdict {
	close(f.struck)
	if f.Stall {
		return verdict{passed: passed, held: f.restored}
	}
	return verdict{passed: passed, cut: true}
}
