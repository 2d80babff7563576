// Correct; it reads with a tokenizer, and recurses in a thread with a large stack.
import java.io.*;

public class Main {
    static int[] w, p;
    static long[][] memo;

    static long best(int item, int room) {
        if (item == w.length) return 0;
        if (memo[item][room] == 0) {
            long taken = w[item] > room ? 0 : p[item] + best(item + 1, room - w[item]);
            memo[item][room] = 1 + Math.max(taken, best(item + 1, room));
        }
        return memo[item][room] - 1;
    }

    public static void main(String[] words) throws IOException {
        StreamTokenizer in = new StreamTokenizer(new BufferedInputStream(System.in));
        int[] head = new int[2];
        for (int i = 0; i < 2; i++) { in.nextToken(); head[i] = (int) in.nval; }
        w = new int[head[0]]; p = new int[head[0]]; memo = new long[head[0]][head[1] + 1];
        for (int i = 0; i < head[0]; i++) {
            in.nextToken(); p[i] = (int) in.nval;
            in.nextToken(); w[i] = (int) in.nval;
        }
        new Thread(null, () -> System.out.println(best(0, head[1])), "", 1 << 28).start();
    }
}
