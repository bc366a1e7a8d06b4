package testserver

import (
	"context"
	"database/sql"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/needs"
)

// GaleraNode is a MariaDB server in a Galera cluster.
type GaleraNode struct {
	*Server
	settings []string // the command, for a node that joins the others
}

// The timeouts are short enough for a test to wait for a dead node, and long enough for a busy machine.
const galeraOptions = "gmcast.listen_addr=tcp://%s;ist.recv_addr=%[2]s;ist.recv_bind=%[2]s;gcache.size=32M;gcache.page_size=8M;" +
	"pc.recovery=false;evs.suspect_timeout=PT5S;evs.inactive_timeout=PT15S"

// Galera starts an empty cluster of three nodes, and waits until each has caught up.
func Galera(t testing.TB) []*GaleraNode {
	t.Helper()
	provider := galeraProvider(t)
	for _, program := range []string{"wsrep_sst_rsync", "rsync", "lsof"} { // they copy the data to a new node
		Tool(t, program)
	}
	taken := map[string]bool{}
	newAddr := func() string { // a port stays free until its node needs it, so FreeAddr may give it again
		address := FreeAddr(t)
		for taken[address] {
			address = FreeAddr(t)
		}
		taken[address] = true
		return address
	}
	groupAddresses := []string{newAddr(), newAddr(), newAddr()}
	var nodes []*GaleraNode
	for i, address := range groupAddresses {
		n := &GaleraNode{Server: newServer(t, "mysql")}
		n.Addr = newAddr()
		n.URL = "mysql://root@" + n.Addr + "/test"
		n.ready = n.isSynced
		n.settings = append(n.mariaDBCommand(),
			"--innodb-flush-log-at-trx-commit=2", "--debug-no-sync", "--binlog-format=ROW", "--innodb-autoinc-lock-mode=2",
			"--wsrep-on", "--wsrep-provider="+provider, "--wsrep-cluster-name=sesame-"+portOf(groupAddresses[0]),
			"--wsrep-cluster-address=gcomm://"+strings.Join(groupAddresses, ","),
			"--wsrep-node-name=node"+portOf(n.Addr), "--wsrep-node-address="+address,
			"--wsrep-sst-method=rsync", "--wsrep-sst-receive-address="+newAddr(),
			"--wsrep-provider-options="+fmt.Sprintf(galeraOptions, address, newAddr()))
		if i == 0 {
			n.installMariaDB()
			n.startWith("--wsrep-new-cluster")
		} else {
			require.NoError(t, os.Mkdir(n.path("data"), 0o700))
			giveTo(t, n.account, n.path("data"))
			n.startWith()
		}
		nodes = append(nodes, n)
	}
	return nodes
}

func galeraProvider(t testing.TB) string {
	t.Helper()
	for _, folder := range []string{"/usr/lib/galera", "/usr/lib64/galera-4", "/usr/lib64/galera"} {
		path := folder + "/libgalera_smm.so"
		if _, err := os.Stat(path); err == nil {
			return path
		}
	}
	needs.MissingTool(t, "Galera's library, libgalera_smm.so, is not installed")
	return ""
}

func (n *GaleraNode) startWith(arguments ...string) {
	n.t.Helper()
	n.command = slices.Concat(n.settings, arguments)
	n.Server.Start()
}

var recoveredPosition = regexp.MustCompile(`Recovered position: (\S+)`)

// Start makes a node that has stopped rejoin the others. As MariaDB's service does, it first finds the node's
// last transaction, so that only the later ones are sent to it.
func (n *GaleraNode) Start() {
	n.t.Helper()
	output, err := n.prepare(slices.Concat(n.settings, []string{"--wsrep-recover"})...).CombinedOutput()
	require.NoError(n.t, err, "%s", output)
	position := recoveredPosition.FindSubmatch(output)
	require.NotNil(n.t, position, "%s", output)
	n.startWith("--wsrep-start-position=" + string(position[1]))
}

func (n *GaleraNode) isSynced(ctx context.Context) error {
	db, err := sql.Open("mysql", "root@tcp("+n.Addr+")/test")
	if err != nil {
		return err
	}
	defer db.Close()
	var name, state string
	err = db.QueryRowContext(ctx, "SHOW STATUS LIKE 'wsrep_local_state_comment'").Scan(&name, &state)
	if err == nil && state != "Synced" {
		return fmt.Errorf("the node's state is %s", state)
	}
	return err
}
