package resilience

import (
	"bufio"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/needs"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/internal/test/testserver"
)

var programFolder string

var buildProgram = sync.OnceValues(func() (output []byte, err error) {
	programFolder, err = os.MkdirTemp("", "sesame-program-")
	if err != nil {
		return nil, err
	}
	return exec.Command("go", "build", "-buildvcs=false", "-o", programFolder, "../../../cmd/sesame").CombinedOutput()
})

func TestMain(m *testing.M) {
	defer func() { _ = os.RemoveAll(programFolder) }()
	m.Run()
}

// memoryCap is what the program may allocate. Past it, the program dies.
const memoryCap = 768 << 20

// served is a process of sesame serve.
type served struct {
	*exec.Cmd
	url    string
	client *http.Client
}

func serve(t *testing.T, database string, flags ...string) *served {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("the test caps and measures memory as only Linux can")
	}
	limiter := testserver.Tool(t, "prlimit")
	program := os.Getenv("SESAME_TEST_PROGRAM") // one that is built already
	if program == "" {
		needs.Sources(t, "../../..")
		output, err := buildProgram()
		require.NoError(t, err, "%s", output)
		program = filepath.Join(programFolder, "sesame")
	}
	arguments := []string{"--data=" + strconv.Itoa(memoryCap), program, "serve", "--addr=127.0.0.1:0", "--quiet"}
	s := &served{Cmd: testserver.Command(t, limiter, append(append(arguments, flags...), database)...)}
	s.client = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 256}, Timeout: 2 * patience}
	s.Stderr = t.Output()
	announced, err := s.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, s.Start())
	t.Cleanup(func() {
		s.client.CloseIdleConnections()
		_ = s.Wait() // the test's context has killed it
	})
	line, err := bufio.NewReader(announced).ReadString('\n')
	require.NoError(t, err)
	s.url = regexp.MustCompile(`http://127\.0\.0\.1:\d+`).FindString(line)
	require.NotEmpty(t, s.url, line)
	return s
}

// send is a GET, or a POST of JSON if there is a body.
func (s *served) send(path, body string) (status int, answer string, err error) {
	var response *http.Response
	if body == "" {
		response, err = s.client.Get(s.url + path)
	} else {
		response, err = s.client.Post(s.url+path, "application/json", strings.NewReader(body))
	}
	if err != nil {
		return 0, "", err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return response.StatusCode, string(text), err
}

func (s *served) status(path string) int {
	status, _, _ := s.send(path, "")
	return status
}

// mebibytes returns a figure of the process's memory: VmRSS is what it has now, and VmHWM the most that it has had.
func (s *served) mebibytes(t *testing.T, figure string) int {
	text, err := os.ReadFile("/proc/" + strconv.Itoa(s.Process.Pid) + "/status")
	require.NoError(t, err)
	match := regexp.MustCompile(figure + `:\s*(\d+) kB`).FindSubmatch(text)
	require.NotNil(t, match, "the program has ended")
	kibibytes, err := strconv.Atoi(string(match[1]))
	require.NoError(t, err)
	return kibibytes >> 10
}

// shelve makes 10 shelves that hold 1,000 items, and a view of a billion rows.
func shelve(db *testdb.DB) {
	if db.Kind == testdb.Postgres { // it would compile the view's plan, and take no cancellation meanwhile
		db.Exec("DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET jit = off', current_database()); END $$")
	}
	db.Exec(
		"CREATE TABLE shelf (id int PRIMARY KEY, name varchar(50) NOT NULL)",
		"CREATE TABLE item (id int PRIMARY KEY, shelf_id integer NOT NULL, name varchar(50) NOT NULL, price integer, "+
			"FOREIGN KEY (shelf_id) REFERENCES shelf (id))",
		"INSERT INTO shelf VALUES (0, 'a'), (1, 'b'), (2, 'c'), (3, 'd'), (4, 'e'), (5, 'f'), (6, 'g'), (7, 'h'), (8, 'i'), (9, 'j')",
		"INSERT INTO item SELECT a.id * 100 + b.id * 10 + c.id + 1, c.id, concat(a.name, b.name, c.name), a.id * b.id FROM shelf a, shelf b, shelf c",
		"CREATE VIEW endless AS SELECT a.name AS a, b.name AS b, c.name AS c FROM item a, item b, item c",
	)
}
