// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {MAX_CALLBACK_GAS, RANDOMNESS} from "../interfaces/IRandomness.sol";
import {RandomnessConsumer} from "../RandomnessConsumer.sol";
import {VRFSubscriptions} from "./VRFSubscriptions.sol";

// Where a devnet and the test helpers have a coordinator. On another network, anyone can deploy one.
address constant DEVNET_VRF_COORDINATOR = address(0xd100);

/// @title Serves contracts written for Chainlink VRF v2.5 from the network's own randomness
/// @notice It is both the coordinator and the wrapper for direct funding. Words come a block after
/// the request. Blocks are final, so confirmations are not waited for, and any key hash will do.
contract VRFCoordinator is VRFSubscriptions, RandomnessConsumer {
    struct RandomWordsRequest {
        bytes32 keyHash;
        uint256 subId;
        uint16 requestConfirmations;
        uint32 callbackGasLimit;
        uint32 numWords;
        bytes extraArgs;
    }

    struct Pending {
        address consumer;
        uint32 gasLimit;
        uint32 numWords;
        /// Its callback failed on less gas than it asked for, so `retry` may run it once more.
        bool mayRetry;
        /// Zero if the consumer paid directly.
        uint160 subId;
        uint96 fee;
    }

    event RandomWordsRequested(
        bytes32 indexed keyHash,
        uint256 requestId,
        uint256 preSeed,
        uint256 indexed subId,
        uint16 minimumRequestConfirmations,
        uint32 callbackGasLimit,
        uint32 numWords,
        bytes extraArgs,
        address indexed sender
    );
    event RandomWordsFulfilled(
        uint256 indexed requestId,
        uint256 outputSeed,
        uint256 indexed subId,
        uint96 payment,
        bool nativePayment,
        bool success,
        bool onlyPremium
    );

    error GasLimitTooBig(uint32 have, uint32 want);
    error NumWordsTooBig(uint32 have, uint32 want);
    error NoCorrespondingRequest();
    error NotEnoughGas(uint256 needed);
    error RetryFailed();

    uint32 public constant MAX_NUM_WORDS = 500;
    /// The most that consumers ask of Chainlink. A callback here holds less: see `retry`.
    uint32 public constant MAX_GAS_LIMIT = 2_500_000;

    /// This contract's own part of a callback, before and after the consumer's, and for each word.
    uint256 private constant GAS_BEFORE = 20_000;
    uint256 private constant GAS_AFTER = 30_000;
    uint256 private constant GAS_PER_WORD = 800;
    /// At least all of a callback's transaction that `fulfillRandomness` cannot measure.
    uint256 private constant GAS_UNMEASURED = 55_000;

    uint256 public lastRequestId;
    mapping(uint256 requestId => Pending) private pending;

    /// @notice The subscription pays at once, in DXN whatever `extraArgs` says, and gets back what the
    /// callback does not use.
    function requestRandomWords(RandomWordsRequest memory request) external returns (uint256 requestId) {
        existing(request.subId).requestCount++;
        if (!isConsumer[request.subId][msg.sender]) revert InvalidConsumer(request.subId, msg.sender);
        return open(request);
    }

    /// @notice Direct funding. `claimRefund` returns what the callback does not use.
    function requestRandomWordsInNative(uint32 gasLimit, uint16 confirmations, uint32 numWords, bytes memory extraArgs)
        external
        payable
        returns (uint256 requestId)
    {
        deposit(accountOf(0, msg.sender), msg.value);
        return open(RandomWordsRequest(0, 0, confirmations, gasLimit, numWords, extraArgs));
    }

    function calculateRequestPriceNative(uint32 gasLimit, uint32 numWords) public view returns (uint256) {
        return RANDOMNESS.callbackFee(callbackGas(gasLimit, numWords));
    }

    /// @notice The price at today's base fee. The gas price of the request makes no difference to it.
    function estimateRequestPriceNative(uint32 gasLimit, uint32 numWords, uint256) external view returns (uint256) {
        return calculateRequestPriceNative(gasLimit, numWords);
    }

    /// @notice A direct consumer's constructor asks for the LINK token. There is none.
    function link() external pure returns (address) {
        return address(0);
    }

    function refundOf(address consumer) public view returns (uint256) {
        return available(accountOf(0, consumer));
    }

    /// @notice Anyone can call this, since a consumer written for Chainlink does not know of it.
    function claimRefund(address consumer) external {
        payOut(accountOf(0, consumer), consumer, refundOf(consumer));
    }

    /// @notice For a callback that asked for more gas than the network's callbacks hold, and ran out.
    /// Anyone can run it again, with the same words and all of its gas.
    /// @dev A try that fails is undone, or whoever disliked the words could spend it on purpose.
    function retry(uint256 requestId) external {
        Pending memory request = pending[requestId];
        if (!request.mayRetry) revert NoCorrespondingRequest();
        delete pending[requestId];
        uint256 needed = gasNeeded(request.gasLimit, request.numWords);
        if (gasleft() < needed) revert NotEnoughGas(needed);
        bytes32 result = RANDOMNESS.result(requestId);
        if (!callConsumer(requestId, result, request)) revert RetryFailed();
        emit RandomWordsFulfilled(requestId, uint256(result), request.subId, 0, true, true, false);
    }

    function fulfillRandomness(uint256 requestId, bytes32 result) internal override {
        uint256 gasAtStart = gasleft();
        Pending memory request = pending[requestId];
        bool success = callConsumer(requestId, result, request);
        // Each frame that runs out of gas leaves a 64th. A consumer that left more has reverted by choice.
        bool ranOut = !success && gasleft() < gasAtStart / 8;
        if (ranOut && gasNeeded(request.gasLimit, request.numWords) > MAX_CALLBACK_GAS) pending[requestId].mayRetry = true;
        else delete pending[requestId];

        // Never less than the network charges, so that every refund is covered by a credit.
        uint256 cost = (gasAtStart - gasleft() + GAS_UNMEASURED) * block.basefee;
        uint96 payment = cost < request.fee ? uint96(cost) : request.fee;
        refund(accountOf(request.subId, request.consumer), request.fee - payment);
        emit RandomWordsFulfilled(requestId, uint256(result), request.subId, payment, true, success, false);
    }

    function open(RandomWordsRequest memory request) private returns (uint256 id) {
        (uint32 gasLimit, uint32 numWords) = (request.callbackGasLimit, request.numWords);
        uint256 account = accountOf(request.subId, msg.sender);
        uint256 fee = calculateRequestPriceNative(gasLimit, numWords);
        withdraw(account, fee);
        funds[account].pendingRequests++;
        lastRequestId = id = requestRandomness(callbackGas(gasLimit, numWords));
        pending[id] = Pending(msg.sender, gasLimit, numWords, false, uint160(request.subId), uint96(fee));
        announce(id, request);
    }

    function announce(uint256 id, RandomWordsRequest memory r) private {
        emit RandomWordsRequested(
            r.keyHash, id, id, r.subId, r.requestConfirmations, r.callbackGasLimit, r.numWords, r.extraArgs, msg.sender
        );
    }

    function callConsumer(uint256 requestId, bytes32 result, Pending memory request) private returns (bool success) {
        uint256[] memory words = new uint256[](request.numWords);
        for (uint256 i = 0; i < words.length; i++) {
            words[i] = uint256(keccak256(abi.encode(result, i)));
        }
        bytes memory data = abi.encodeWithSignature("rawFulfillRandomWords(uint256,uint256[])", requestId, words);
        uint256 spare = gasleft() - GAS_AFTER;
        uint256 gasLimit = request.gasLimit < spare ? request.gasLimit : spare;
        address consumer = request.consumer;
        // Nothing is copied back, so no answer can use up the gas that is kept for the refund.
        assembly ("memory-safe") {
            success := call(gasLimit, consumer, 0, add(data, 32), mload(data), 0, 0)
        }
    }

    function callbackGas(uint32 gasLimit, uint32 numWords) private pure returns (uint256) {
        if (gasLimit > MAX_GAS_LIMIT) revert GasLimitTooBig(gasLimit, MAX_GAS_LIMIT);
        if (numWords > MAX_NUM_WORDS) revert NumWordsTooBig(numWords, MAX_NUM_WORDS);
        uint256 needed = gasNeeded(gasLimit, numWords);
        return needed < MAX_CALLBACK_GAS ? needed : MAX_CALLBACK_GAS;
    }

    function gasNeeded(uint256 gasLimit, uint256 numWords) private pure returns (uint256) {
        return GAS_BEFORE + numWords * GAS_PER_WORD + gasLimit + gasLimit / 63 + GAS_AFTER;
    }

    /// A direct consumer's account lies above every subscription's id.
    function accountOf(uint256 subId, address consumer) private pure returns (uint256) {
        return subId != 0 ? subId : 1 << 160 | uint256(uint160(consumer));
    }
}
