package com.example.uses;

import static com.example.fleet.TwoNodes.require;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.example.fleet.OwnUse;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.util.List;
import javax.cache.CacheManager;

/** Serves one request. */
public final class NettyUse implements OwnUse {
  @Override
  public void check(List<CacheManager> nodes) throws IOException, InterruptedException {
    EventLoopGroup loops = new NioEventLoopGroup(1);
    try {
      Channel listener =
          new ServerBootstrap()
              .group(loops)
              .channel(NioServerSocketChannel.class)
              .childHandler(
                  new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                      channel.pipeline().addLast(new HttpServerCodec(), new Greeter());
                    }
                  })
              .bind("127.0.0.1", 0)
              .sync()
              .channel();
      int port = ((InetSocketAddress) listener.localAddress()).getPort();
      try (InputStream in =
          URI.create("http://127.0.0.1:" + port)
              .toURL()
              .openConnection(Proxy.NO_PROXY)
              .getInputStream()) {
        require(new String(in.readAllBytes(), UTF_8).equals("hello"), "Netty is wrong");
      }
    } finally {
      loops.shutdownGracefully(0, 5, SECONDS).sync();
    }
  }

  private static final class Greeter extends SimpleChannelInboundHandler<LastHttpContent> {
    @Override
    protected void channelRead0(ChannelHandlerContext context, LastHttpContent end) {
      var unused =
          context
              .writeAndFlush(
                  new DefaultFullHttpResponse(
                      HttpVersion.HTTP_1_0,
                      HttpResponseStatus.OK,
                      Unpooled.copiedBuffer("hello", UTF_8)))
              .addListener(ChannelFutureListener.CLOSE);
    }
  }
}
