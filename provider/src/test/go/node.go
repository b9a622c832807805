// A node of github.com/golang/groupcache, which the Java tests steer over HTTP.
//
// It prints its URL once it listens on loopback, and ends when its input does. Its loader fails for
// a key that starts with "fail", and waits for /control/release for one that starts with "slow".
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/url"
	"os"
	"reflect"
	"strconv"
	"strings"
	"sync"

	"github.com/golang/groupcache"
	"github.com/golang/protobuf/ptypes/wrappers"
)

const basePath = "/_groupcache/"

// An origin is one group's loader, and remembers what it was asked.
type origin struct {
	kind     string
	released chan struct{}

	mu     sync.Mutex
	loaded []string
}

func (o *origin) Get(_ context.Context, key string, sink groupcache.Sink) error {
	o.mu.Lock()
	o.loaded = append(o.loaded, key)
	o.mu.Unlock()
	if strings.HasPrefix(key, "fail") {
		return errors.New("the Go origin is broken")
	}
	if strings.HasPrefix(key, "slow") {
		<-o.released
	}
	value := "value of " + key
	switch o.kind {
	case "bytes":
		return sink.SetBytes([]byte("\xff\x00" + value))
	case "protobuf":
		return sink.SetProto(&wrappers.StringValue{Value: value})
	case "empty":
		return sink.SetBytes(nil)
	default:
		return sink.SetString(value)
	}
}

// A bearer adds the fleet's secret to each request for a peer.
type bearer string

func (secret bearer) RoundTrip(request *http.Request) (*http.Response, error) {
	request = request.Clone(request.Context())
	request.Header.Set("Authorization", "Bearer "+string(secret))
	return http.DefaultTransport.RoundTrip(request)
}

type node struct {
	self    string
	pool    *groupcache.HTTPPool
	origins sync.Map
}

func (n *node) control(w http.ResponseWriter, r *http.Request) {
	if err := r.ParseForm(); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	group := r.Form.Get("group")
	switch strings.TrimPrefix(r.URL.Path, "/control/") {
	case "peers":
		n.setPeers(r.Form["peer"], r.Form.Get("secret"))
	case "create":
		source := &origin{kind: r.Form.Get("kind"), released: make(chan struct{})}
		n.origins.Store(group, source)
		groupcache.NewGroup(group, 16<<20, source)
	case "get":
		n.get(w, group, r.Form.Get("key"))
	case "release":
		close(n.origin(group).released)
	case "loaded":
		source := n.origin(group)
		source.mu.Lock()
		defer source.mu.Unlock()
		for _, key := range source.loaded {
			fmt.Fprintln(w, url.QueryEscape(key))
		}
	case "owners":
		count, _ := strconv.Atoi(r.Form.Get("count"))
		for i := 0; i < count; i++ {
			fmt.Fprintln(w, n.ownerOf("key-"+strconv.Itoa(i)))
		}
	default:
		http.NotFound(w, r)
	}
}

func (n *node) setPeers(peers []string, secret string) {
	n.pool.Transport = nil
	if secret != "" {
		n.pool.Transport = func(context.Context) http.RoundTripper { return bearer(secret) }
	}
	n.pool.Set(peers...)
}

// A protobuf value is parsed here, so that the test shows that Go can read it.
func (n *node) get(w http.ResponseWriter, group, key string) {
	var value []byte
	var message wrappers.StringValue
	sink := groupcache.AllocatingByteSliceSink(&value)
	if n.origin(group).kind == "protobuf" {
		sink = groupcache.ProtoSink(&message)
	}
	if err := groupcache.GetGroup(group).Get(context.Background(), key, sink); err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Write(append(value, message.Value...))
}

func (n *node) origin(group string) *origin {
	source, _ := n.origins.Load(group)
	return source.(*origin)
}

// The pool does not export a peer's URL.
func (n *node) ownerOf(key string) string {
	peer, remote := n.pool.PickPeer(key)
	if !remote {
		return n.self
	}
	base := reflect.ValueOf(peer).Elem().FieldByName("baseURL").String()
	return strings.TrimSuffix(base, basePath)
}

func main() {
	throughMux := flag.Bool("mux", false, "serve the pool through a ServeMux, which cleans paths")
	flag.Parse()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	n := &node{self: "http://" + listener.Addr().String()}
	n.pool = groupcache.NewHTTPPool(n.self)
	http.HandleFunc("/control/", n.control)
	// Like many applications, it answers any other path with a page.
	http.HandleFunc("/", func(http.ResponseWriter, *http.Request) {})

	go func() {
		io.Copy(io.Discard, os.Stdin)
		os.Exit(0)
	}()
	fmt.Println(n.self)
	log.Fatal(http.Serve(listener, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !*throughMux && strings.HasPrefix(r.URL.Path, basePath) {
			n.pool.ServeHTTP(w, r)
		} else {
			http.DefaultServeMux.ServeHTTP(w, r)
		}
	})))
}
