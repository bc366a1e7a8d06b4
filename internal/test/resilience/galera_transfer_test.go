package resilience

import (
	"context"
	"errors"
	"log"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

type Wallet struct {
	ID      int64 `bun:",pk"`
	Balance int64
}

// Transfer has a generated key, so that one which is repeated is stored twice.
type Transfer struct {
	ID                     int64 `bun:",pk,autoincrement"`
	Ticket                 int64
	Source, Target, Amount int64
}

// The manual shows this code. TestGalera checks what it does.
func Example_galera() {
	ctx := context.Background()

	s, err := session.Open(ctx, "mysql://app:secret@db1:3306,db2:3306,db3/shop")
	if err != nil {
		log.Fatal(err)
	}
	err = s.InTx(ctx, func(ctx context.Context) error {
		wallet, err := fluent.From[Wallet](s).LockForUpdate().Find(ctx, 1)
		if err != nil {
			return err
		}
		wallet.Balance += 10
		return fluent.Update(ctx, s, &wallet)
	}, session.Retry(10))
	log.Println(err)
}

// addTo computes the balance in Go, so an update would be lost if neither a lock nor a conflict prevented that.
func addTo(ctx context.Context, s *session.Session, id, amount int64) error {
	wallet, err := fluent.From[Wallet](s).LockForUpdate().Find(ctx, id)
	if err != nil {
		return err
	}
	wallet.Balance += amount
	return fluent.Update(ctx, s, &wallet)
}

func (transfer Transfer) make(ctx context.Context, s *session.Session, runs *atomic.Int64) error {
	return s.InTx(ctx, func(ctx context.Context) error {
		runs.Add(1)
		if err := addTo(ctx, s, transfer.Source, -transfer.Amount); err != nil {
			return err
		}
		if err := addTo(ctx, s, transfer.Target, transfer.Amount); err != nil {
			return err
		}
		record := transfer
		return fluent.Insert(ctx, s, &record)
	}, session.Retry(200))
}

const wallets, openingBalance = 40, 1000

// teller makes transfers, and notes what it was told of each.
type teller struct {
	tickets, runs, unanswered atomic.Int64

	mu           sync.Mutex
	acknowledged []int64
}

func (b *teller) count() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return len(b.acknowledged)
}

func (b *teller) work(t *testing.T, s *session.Session, stop *atomic.Bool) {
	for !stop.Load() {
		transfer := Transfer{Ticket: b.tickets.Add(1), Source: 1 + rand.Int64N(wallets), Target: 1 + rand.Int64N(wallets), Amount: 1 + rand.Int64N(50)}
		switch err := transfer.make(t.Context(), s, &b.runs); {
		case err == nil:
			b.mu.Lock()
			b.acknowledged = append(b.acknowledged, transfer.Ticket)
			b.mu.Unlock()
		case errors.Is(err, session.ErrUnavailable):
			b.unanswered.Add(1)
		case errors.Is(err, session.ErrLockNotAvailable): // BEGIN waited in vain for the other nodes, while they regrouped
		default:
			t.Errorf("transfer %d: %v", transfer.Ticket, err)
			return
		}
		time.Sleep(tick) // which leaves a busy machine time for the node that rejoins
	}
}

func (g *galera) transfersSurviveAKill(t *testing.T) {
	ctx := t.Context()
	g.createTable(t, (*Wallet)(nil))
	g.createTable(t, (*Transfer)(nil))
	g.createTable(t, (*Draft)(nil))
	for id := range int64(wallets) {
		require.NoError(t, fluent.Insert(ctx, g.admins[0], &Wallet{ID: id + 1, Balance: openingBalance}))
	}
	var bank teller
	var writers sync.WaitGroup
	var stop atomic.Bool
	finish := func() {
		stop.Store(true)
		writers.Wait()
	}
	defer finish()
	startWriters := func(nodes ...int) *session.Session {
		s := open(t, g.url(nodes...))
		for range 2 {
			writers.Go(func() { bank.work(t, s, &stop) })
		}
		return s
	}
	awaitMore := func(transfers int) {
		want := bank.count() + transfers
		require.Eventually(t, func() bool { return bank.count() >= want || t.Failed() }, 3*patience, tick)
	}
	counting := withoutReturning(open(t, g.url(1)))
	insertDrafts := func(step int64) {
		drafts := newDrafts("step")
		require.NoError(t, fluent.Insert(ctx, counting, drafts...))
		g.requireStored(t, drafts)
		assert.Equal(t, step, drafts[1].ID-drafts[0].ID)
	}

	moved := startWriters(0, 1, 2)
	startWriters(1, 2, 0)
	startWriters(2, 0, 1)
	awaitMore(700)
	insertDrafts(3)
	g.nodes[0].Stop()
	g.awaitStatus(t, 1, "wsrep_cluster_size", "2")
	awaitMore(600)
	insertDrafts(2)
	g.nodes[0].Start()
	returned := startWriters(0, 1, 2)
	awaitMore(700)
	insertDrafts(3)
	finish()

	g.requireOn(t, moved, 1)
	g.requireOn(t, returned, 0)
	assert.Greater(t, bank.runs.Load(), bank.tickets.Load(), "there were conflicts")
	t.Logf("%d transfers acknowledged, %d unanswered, %d runs", bank.count(), bank.unanswered.Load(), bank.runs.Load())
	first := checkLedger(t, g.admins[0], &bank)
	for _, s := range g.admins[1:] {
		assert.Equal(t, first, checkLedger(t, s, &bank))
	}
}

// checkLedger compares one node's balances with its transfers, and those with what the teller was told. It returns the transfers.
func checkLedger(t *testing.T, s *session.Session, bank *teller) []Transfer {
	transfers, err := fluent.From[Transfer](s).OrderBy("id").Get(t.Context())
	require.NoError(t, err)
	stored, change := map[int64]bool{}, map[int64]int64{}
	for _, transfer := range transfers {
		require.False(t, stored[transfer.Ticket], "transfer %d was made twice", transfer.Ticket)
		stored[transfer.Ticket] = true
		change[transfer.Source] -= transfer.Amount
		change[transfer.Target] += transfer.Amount
	}
	for _, ticket := range bank.acknowledged {
		require.True(t, stored[ticket], "transfer %d was acknowledged, and is lost", ticket)
	}
	assert.LessOrEqual(t, len(transfers), bank.count()+int(bank.unanswered.Load()))

	all, err := fluent.From[Wallet](s).Get(t.Context())
	require.NoError(t, err)
	var sum int64
	for _, wallet := range all {
		assert.Equal(t, openingBalance+change[wallet.ID], wallet.Balance, "wallet %d", wallet.ID)
		sum += wallet.Balance
	}
	assert.EqualValues(t, wallets*openingBalance, sum)
	return transfers
}
