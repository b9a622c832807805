// A Go groupcache node. It obeys the commands of JavaNode, and measures as its Workload does.
// The arguments are its own URL and then every node's, or none for a single node.
package main

import (
	"bufio"
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"log"
	"net"
	"net/http"
	"os"
	"runtime"
	"runtime/debug"
	"sort"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/golang/groupcache"
	"github.com/golang/groupcache/consistenthash"
)

const replicas = 2048

var (
	self   string
	peers  = []string{self}
	ring   = consistenthash.New(replicas, hash)
	caches = map[string]*cache{}
	loads  int64
)

// CRC-32 alone splits similar keys unevenly between similar URLs.
func hash(data []byte) uint32 {
	h := crc32.ChecksumIEEE(data)
	h = (h ^ h>>16) * 0x85ebca6b
	h = (h ^ h>>13) * 0xc2b2ae35
	return h ^ h>>16
}

// The hot cache has no switch. So a cache that should have none is one group for each owner, with
// a budget only on that owner: a group with no budget still asks the owner, but keeps nothing.
type cache struct {
	groups   []*groupcache.Group
	byOwner  map[string]*groupcache.Group
	template []byte
	chosen   string
	keys     []key
}

type key struct {
	id    int
	text  string
	group *groupcache.Group
}

func open(name string, maxBytes, valueBytes, loadMillis int, mirror bool) *cache {
	c := &cache{byOwner: map[string]*groupcache.Group{}, template: make([]byte, valueBytes)}
	for i := range c.template {
		c.template[i] = byte(i % 251)
	}
	load := groupcache.GetterFunc(func(_ context.Context, text string, dest groupcache.Sink) error {
		atomic.AddInt64(&loads, 1)
		time.Sleep(time.Duration(loadMillis) * time.Millisecond)
		value := append([]byte(nil), c.template...)
		binary.BigEndian.PutUint32(value, uint32(number(text[len("key-"):])))
		return dest.SetBytes(value)
	})
	for i, peer := range peers {
		if i == 0 || !mirror {
			budget := maxBytes
			if !mirror && peer != self {
				budget = 0
			}
			c.groups = append(c.groups, groupcache.NewGroup(name+"-"+strconv.Itoa(i), int64(budget), load))
		}
		c.byOwner[peer] = c.groups[len(c.groups)-1]
	}
	return c
}

func (c *cache) key(id int) key {
	text := "key-" + strconv.Itoa(id)
	return key{id, text, c.byOwner[ring.Get(text)]}
}

// Returns a function that gets and checks, through the sink that copies nothing.
func (c *cache) reader() func(key) {
	var view groupcache.ByteView
	sink := groupcache.ByteViewSink(&view)
	return func(k key) {
		must(k.group.Get(context.Background(), k.text, sink))
		var id [4]byte
		view.Copy(id[:])
		if int(binary.BigEndian.Uint32(id[:])) != k.id || !view.SliceFrom(4).EqualBytes(c.template[4:]) {
			log.Fatalf("Wrong value for %s", k.text)
		}
	}
}

func (c *cache) read(count, threads, millis, stride int, remoteOnly bool) string {
	if choice := fmt.Sprint(count, remoteOnly); choice != c.chosen {
		c.chosen, c.keys = choice, nil
		for id := 0; id < count; id++ {
			if k := c.key(id); !remoteOnly || ring.Get(k.text) != self {
				c.keys = append(c.keys, k)
			}
		}
	}
	samples := make([][]int64, threads)
	start := time.Now()
	inParallel(threads, func(thread int) {
		get, keys, random := c.reader(), c.keys, uint64(time.Now().UnixNano())+uint64(thread)<<40
		next := func() key {
			random = random*6364136223846793005 + 1442695040888963407
			return keys[(random>>32)*uint64(len(keys))>>32]
		}
		var own []int64
		for after := time.Duration(0); after < time.Duration(millis)*time.Millisecond; {
			for i := 1; i < stride; i++ {
				get(next())
			}
			before := time.Since(start)
			get(next())
			after = time.Since(start)
			own = append(own, int64(after-before))
		}
		samples[thread] = own
	})
	nanos := time.Since(start).Nanoseconds()
	var all []int64
	for _, own := range samples {
		all = append(all, own...)
	}
	sort.Slice(all, func(i, j int) bool { return all[i] < all[j] })
	n := len(all)
	return fmt.Sprintf("gets=%d nanos=%d p50=%d p99=%d", n*stride, nanos, all[n/2], all[n*99/100])
}

func (c *cache) counters() string {
	var served, fetched, mirrored int64
	for _, group := range c.groups {
		served += group.Stats.ServerRequests.Get()
		fetched += group.Stats.PeerLoads.Get()
		mirrored += group.CacheStats(groupcache.HotCache).Items
	}
	return fmt.Sprintf("loads=%d calls=%[1]d served=%d fetched=%d requests=%[3]d mirrored=%d allocated=%d",
		atomic.LoadInt64(&loads), served, fetched, mirrored, memory().TotalAlloc)
}

func obey(words []string) string {
	if words[0] == "heap" {
		runtime.GC()
		runtime.GC() // Pools keep their contents through one collection.
		return fmt.Sprintf("bytes=%d", memory().HeapAlloc)
	}
	c := caches[words[1]]
	arg := func(i int) int { return number(words[i]) }
	switch words[0] {
	case "open":
		caches[words[1]] = open(words[1], arg(2), arg(3), arg(4), words[5] == "true")
	case "fill":
		get := c.reader()
		for id := 0; id < arg(2); id++ {
			if k := c.key(id); ring.Get(k.text) == self {
				get(k)
			}
		}
	case "get":
		get := c.reader()
		for _, id := range words[2:] {
			get(c.key(number(id)))
		}
	case "read":
		return c.read(arg(2), arg(3), arg(4), arg(5), words[6] == "true")
	case "sweep":
		next, count := int64(-1), arg(2)
		start := time.Now()
		inParallel(arg(3), func(int) {
			get := c.reader()
			for id := int(atomic.AddInt64(&next, 1)); id < count; id = int(atomic.AddInt64(&next, 1)) {
				get(c.key(id))
			}
		})
		return fmt.Sprintf("nanos=%d", time.Since(start).Nanoseconds())
	case "bulk":
		keys := make([]key, arg(3))
		for i := range keys {
			keys[i] = c.key(arg(2) + i)
		}
		start := time.Now()
		inParallel(len(keys), func(i int) { c.reader()(keys[i]) })
		return fmt.Sprintf("nanos=%d", time.Since(start).Nanoseconds())
	case "counters":
		return c.counters()
	case "close":
		for _, group := range c.groups {
			*group = groupcache.Group{} // A group cannot be unregistered.
		}
		delete(caches, words[1])
	default:
		log.Fatalf("Unknown command %s", words[0])
	}
	return ""
}

func main() {
	debug.SetGCPercent(400)
	if len(os.Args) > 1 {
		self, peers = os.Args[1], os.Args[2:]
		pool := groupcache.NewHTTPPoolOpts(self, &groupcache.HTTPPoolOptions{Replicas: replicas, HashFn: hash})
		transport := &http.Transport{MaxIdleConnsPerHost: 1024, DisableCompression: true}
		pool.Transport = func(context.Context) http.RoundTripper { return transport }
		pool.Set(peers...)
		listener, err := net.Listen("tcp", strings.TrimPrefix(self, "http://"))
		must(err)
		go func() { must(http.Serve(listener, pool)) }()
	}
	ring.Add(peers...)

	commands := make(chan string, 1)
	go func() {
		for input := bufio.NewScanner(os.Stdin); input.Scan(); {
			commands <- input.Text()
		}
		os.Exit(0) // The harness has ended, even if in the middle of a command.
	}()
	fmt.Println("=")
	for command := range commands {
		fmt.Println("=", obey(strings.Fields(command)))
	}
}

func inParallel(count int, task func(int)) {
	var done sync.WaitGroup
	done.Add(count)
	for i := 0; i < count; i++ {
		go func(i int) {
			defer done.Done()
			task(i)
		}(i)
	}
	done.Wait()
}

func memory() (stats runtime.MemStats) {
	runtime.ReadMemStats(&stats)
	return stats
}

func number(text string) int {
	n, err := strconv.Atoi(text)
	must(err)
	return n
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
